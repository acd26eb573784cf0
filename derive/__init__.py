"""Worked solutions and exam variants for the dynamics of machines."""
