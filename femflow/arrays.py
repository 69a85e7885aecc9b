"""The kinds of NumPy array that annotations name."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

type Array = NDArray[np.float64]
type Mask = NDArray[np.bool_]
#: This rank's numbers of cells, facets or nodes, as DOLFINx holds them.
type Indices = NDArray[np.int32]
#: For PyVista's and VTK's arrays, which hold values, numbers of cells or flags alike.
type AnyArray = NDArray[Any]
