"""Numbers, units and phasors: read, converted and printed. SI inside."""
