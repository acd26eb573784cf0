"""The supported subset of LaTeX maths: read into nodes, measured, and written out again."""
