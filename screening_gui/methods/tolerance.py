"""The size of rounding error, below which a difference between two runs is no effect."""

import numpy as np

TOLERANCE = 256 * float(np.finfo(float).eps)  # as a share of the largest response
