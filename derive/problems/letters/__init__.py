"""Answers in letters: a problem is solved at stand-in numbers, and its formulas are then composed and tested."""
