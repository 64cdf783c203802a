"""Array types for annotations."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# The names tell the reader the kind. NumPy's stubs mistake it too often (bincount, sum) for it to be checked.
Floats = NDArray[Any]
Ints = NDArray[Any]
Bools = NDArray[np.bool_]
# A number or an array of them: closed forms broadcast.
Values = Any
