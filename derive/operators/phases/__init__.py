"""Phases with end events, for states whose rate of change is piecewise polynomial in the state.

`tracks` follows one state in closed form, `modes` strings tracks together until a phase ends, and `events` finds where
a mode ends by itself. The caller names every law.
"""
