"""Multiple choice: fair options for a computed answer, and their letters."""
