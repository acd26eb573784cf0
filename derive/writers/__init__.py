"""Writers escape and lay out a document; they never calculate."""
