"""Figures as data: scenes, and the tools that draw them."""
