"""An author's SVG drawing: read, made safe, and filled with a variant's numbers."""
