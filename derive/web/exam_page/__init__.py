"""What stands behind the exam page: its form, the files of the exam, its zip and its words."""
