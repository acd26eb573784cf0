"""Reading a train from a problem's givens."""
