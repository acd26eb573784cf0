"""Types of NumPy arrays. NumPy is slow to load, so this is imported only for type checking."""

import numpy
from numpy.typing import NDArray

Phasors = NDArray[numpy.complex128]
Indices = NDArray[numpy.intp]
