"""Exams, rosters, marks and books."""
