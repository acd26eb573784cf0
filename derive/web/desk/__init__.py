"""The marking desk. Its page is in `templates/web/desk`."""
