"""Answer sheets: drawing them, and reading them from scans. Nothing here knows an answer, so the reader is blind."""
