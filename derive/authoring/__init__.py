"""Help for authors: a file to start from, and the trial of an exercise."""
