"""Formulas as their author wrote them: parsed, rearranged, printed, and handed to SymPy."""
