"""A book of theory and worked exercises."""
