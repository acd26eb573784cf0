"""Class lists, and who each student is."""
