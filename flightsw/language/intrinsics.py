"""The functions that the compiler knows by heart, with their meaning in float64."""

import math
from typing import Any, NoReturn, TypeVar

import numpy as np

from flightsw.language.data import Telemetry
from flightsw.language.formats import Matrix, Vector
from flightsw.language.routines import Activity
from hw_model.board import Counter, Port

_Value = TypeVar("_Value")

sqrt, sin, cos, atan2, log, exp = math.sqrt, math.sin, math.cos, math.atan2, math.log, math.exp
tan, atan, floor, ceil = math.tan, math.atan, math.floor, math.ceil
hypot, copysign = math.hypot, math.copysign

_ROUNDING_SLACK = 1e-12


def asin(sine: float) -> float:
    return math.asin(_within_one(sine))


def acos(cosine: float) -> float:
    return math.acos(_within_one(cosine))


def _within_one(value: float) -> float:
    return math.copysign(1.0, value) if 1 < abs(value) < 1 + _ROUNDING_SLACK else value


def normalise(value: _Value) -> _Value:
    """The value as a mantissa and a shift count, so that what follows keeps its relative error."""
    return value


def clip(value: _Value, least: float, most: float) -> _Value:
    """A number, or each element of an array, held between two limits."""
    held: Any = np.clip(np.asarray(value), least, most)
    return held if held.ndim else held.item()  # type: ignore[no-any-return]


def dot(left: Vector, right: Vector) -> float:
    """As `@`, which also takes matrices."""
    product: Any = np.matmul(left, right)
    return product if product.ndim else float(product)


def cross(left: Vector, right: Vector) -> Vector:
    (a, b, c), (x, y, z) = np.asarray(left).tolist(), np.asarray(right).tolist()
    return np.array([b * z - c * y, c * x - a * z, a * y - b * x])


def outer(column: Vector, row: Vector) -> Matrix:
    return np.asarray(column)[:, np.newaxis] * row


def norm(vector: Vector) -> float:
    return math.sqrt(np.asarray(vector) @ vector)


def unit(vector: Vector) -> Vector:
    if not (length := norm(vector)):
        raise ValueError("a zero vector has no direction")
    return np.asarray(vector) / length


def vector(*elements: float) -> Vector:
    return np.array(elements, dtype=np.float64)


def zeros(*shape: int) -> Any:
    return np.zeros(shape)


def identity(size: int) -> Matrix:
    return np.eye(size)


def _only_in_flight(name: str) -> NoReturn:
    raise TypeError(f"{name}() needs a computer: call it from flight code")


def read(port: Port[_Value]) -> _Value:
    """What a device has put on a port, or what was last written to it."""
    _only_in_flight("read")


def read_vector(port: Port[tuple[float, float, float]]) -> Vector:
    _only_in_flight("read_vector")


def write(port: Port[Any], value: float | Vector) -> None:
    """Put a value on a port, rounded to its quantum."""
    _only_in_flight("write")


def take(counter: Counter) -> int:
    """The pulses that a counter has gathered; it starts again from zero, and none is lost."""
    _only_in_flight("take")


def send(message: Telemetry) -> None:
    """Record a message, built in the call: `send(Burned(number=n))`."""
    _only_in_flight("send")


def activities() -> tuple[Activity, ...]:
    """The program's jobs and tasks. The compiler unrolls a loop over them."""
    _only_in_flight("activities")


def number_of(activity: Activity) -> int:
    """An activity's place among `activities()`."""
    _only_in_flight("number_of")


def running_priority() -> int:
    """The priority of the calling activity; a constant, as a routine is compiled for each."""
    _only_in_flight("running_priority")
