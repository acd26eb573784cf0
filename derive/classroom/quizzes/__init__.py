"""Exercises exported as quizzes for Moodle and Canvas."""
