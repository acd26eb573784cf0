"""The supported subset of LaTeX maths, read into nodes."""
