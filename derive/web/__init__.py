"""Pages for students and teachers: the static practice site, and the local server that adds forms to it."""
