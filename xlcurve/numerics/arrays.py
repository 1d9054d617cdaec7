"""Array types, and work on long arrays in blocks."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]


def blocks(count: int, width: int, cells: int = 2_000_000) -> Iterator[slice]:
    """Runs of `count` rows that are short enough to be held `width` columns wide in `cells`."""
    size = max(cells // max(width, 1), 1)
    return (slice(first, first + size) for first in range(0, count, size))
