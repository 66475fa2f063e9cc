"""Vectors as tuples, which compiled code keeps in registers."""

import math

from hw_model.jit import called
from sim.common.arrays import Floats, Vector


@called
def column(rows: Floats, index: int) -> Vector:
    return rows[0, index], rows[1, index], rows[2, index]


@called
def plus(a: Vector, factor: float, b: Vector) -> Vector:
    """a + factor × b."""
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


@called
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@called
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@called
def length(a: Vector) -> float:
    return math.sqrt(dot(a, a))


@called
def into_body(axes: Floats, a: Vector) -> Vector:
    """The components along the columns of `axes`."""
    return dot(column(axes, 0), a), dot(column(axes, 1), a), dot(column(axes, 2), a)


@called
def out_of_body(axes: Floats, a: Vector) -> Vector:
    total = plus((0.0, 0.0, 0.0), a[0], column(axes, 0))
    return plus(plus(total, a[1], column(axes, 1)), a[2], column(axes, 2))
