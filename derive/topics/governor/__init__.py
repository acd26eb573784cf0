"""Centrifugal governors. The models are data; the Python here draws their figures."""
