"""What `derive grade` writes: the marks, the gradebooks, each student's feedback and the class's report."""
