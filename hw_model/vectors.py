"""Vectors as plain numbers, where numpy's overhead would be most of the work."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray


def plus(a: Sequence[float], b: Sequence[float]) -> list[float]:
    return [a[0] + b[0], a[1] + b[1], a[2] + b[2]]


def minus(a: Sequence[float], b: Sequence[float]) -> list[float]:
    return [a[0] - b[0], a[1] - b[1], a[2] - b[2]]


def times(factor: float, a: Sequence[float]) -> list[float]:
    return [factor * a[0], factor * a[1], factor * a[2]]


def dot(a: Sequence[float], b: Sequence[float]) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: Sequence[float], b: Sequence[float]) -> tuple[float, float, float]:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def array_cross(first: ArrayLike, second: ArrayLike) -> NDArray[np.float64]:
    """Of one pair of vectors, for which `np.cross` is ten times slower."""
    return np.array(cross(np.asarray(first).tolist(), np.asarray(second).tolist()), float)
