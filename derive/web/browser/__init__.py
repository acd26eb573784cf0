"""`derive app`: the served pages as static files, with the Python that a browser needs to answer them itself."""
