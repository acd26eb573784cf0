"""Maths nodes measured, and written as LaTeX or Typst."""
