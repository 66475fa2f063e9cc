"""The checks that the design functions make of their arguments."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hw_model.errors import InputError

Floats = NDArray[np.float64]

_LARGEST = 1e30


def positive(value: float, what: str) -> float:
    if not 1 / _LARGEST < value < _LARGEST:
        size = " and of a sensible size" if 0 < value < math.inf else ""
        raise InputError(f"{what} must be a finite number above 0{size}, not {value:g}")
    return float(value)


def triple(values: ArrayLike, what: str) -> Floats:
    """Three finite numbers, not all zero."""
    vector = np.array(values, dtype=np.float64)
    if vector.shape != (3,) or not (abs(vector) < _LARGEST).all():
        raise InputError(f"{what} must be three finite numbers, not {vector.tolist()}")
    if abs(vector).max() < 1 / _LARGEST:
        raise InputError(f"{what} must not be zero")
    return vector
