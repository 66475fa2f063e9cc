"""The types of arrays, and the way from them to plain data."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indexes = NDArray[np.intp]
Records = NDArray[Any]
"""A structured array."""
Whole = int | np.integer[Any]
"""A seed or a count as users give it, perhaps out of an array."""
Vector = tuple[float, float, float]


def plain_data(value: Any) -> Any:
    """As TOML or JSON would hold it: no numpy number, array, tuple or path."""
    if isinstance(value, np.datetime64):
        return str(value)
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: plain_data(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(plain_data, value))
    return os.fspath(value) if isinstance(value, os.PathLike) else value
