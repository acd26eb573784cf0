"""What counts as an answer: how a typed one is read, how near it must be, and what it earns."""
