"""Setting an exam for a class: what `derive exam` does."""
