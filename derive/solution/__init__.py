"""A result, outlined and then written as steps with their printed numbers."""
