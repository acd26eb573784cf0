"""Quantities, laws, their slips and their derivations."""
