"""The arrays that kernels take. All are contiguous, and the compiler knows them by these names."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
FloatTable: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
IntTable: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]
FlagTable: TypeAlias = NDArray[np.bool_]
Offsets: TypeAlias = NDArray[np.uint32]
"""Indices with no sign, which spares the innermost loops a test for it."""
