"""The sketch of a train, and its graphs."""
