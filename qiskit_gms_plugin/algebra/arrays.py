"""Names for the types of NumPy arrays."""

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]
