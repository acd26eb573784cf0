"""Taking in scanned answer sheets: what `derive scan` does."""
