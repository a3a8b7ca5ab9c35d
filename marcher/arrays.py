"""Names for the array types used throughout."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Dates: TypeAlias = NDArray[np.datetime64]
Integers: TypeAlias = NDArray[np.int64]


def any_of(holds: object) -> bool:
    """Of a column or of one value, for which NumPy would take longer than the march of a cell."""
    return bool(holds.any() if isinstance(holds, np.ndarray) else holds)
