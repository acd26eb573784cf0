"""A solved sheet as immutable steps with their printed numbers."""
