"""The document tree that every writer takes."""
