"""Array types, and the check that keeps bad ones from compiled code."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hw_model.errors import InputError

Floats = NDArray[np.float64]
Records = NDArray[Any]
Vector = tuple[float, float, float]


def checked_state(state: ArrayLike) -> Floats:
    """A copy of a position and velocity."""
    copy = np.array(state, dtype=np.float64)
    numbers = copy.tolist()
    if copy.shape != (6,) or not math.isfinite(sum(numbers)):
        raise InputError(f"a state is six finite numbers, in km and km/s, not {numbers}")
    if not any(numbers[:3]):
        raise InputError("the position is the very centre of the body, where gravity is infinite")
    return copy
