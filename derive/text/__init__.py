"""Wording: inline text, and phrases that exist in each language."""
