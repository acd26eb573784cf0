"""Problem, exercise and model files, and solving them."""
