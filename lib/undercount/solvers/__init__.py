"""Numerical solvers: arrays in, arrays out. No pandas and no files."""

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float64]
