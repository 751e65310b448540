"""Many arrays in one allocation. NumPy asks for huge pages for a large one, which spares most page faults."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from math import prod

import numpy as np


def empty_arrays(shapes: Sequence[tuple[int, ...]], dtype: np.dtype) -> list[np.ndarray]:
    starts = list(accumulate(map(prod, shapes), initial=0))
    arena = np.empty(starts[-1], dtype)
    return [arena[starts[k] : starts[k + 1]].reshape(shape) for k, shape in enumerate(shapes)]
