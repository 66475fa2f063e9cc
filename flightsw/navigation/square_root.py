"""The covariance of the estimate, kept as a square root: E = W Wᵀ (Battin, problem 9.11).

W needs half the bits that E would, and no rounding can give it a negative variance. The Kalman
filter reads it only here, so `conventional` can keep it another way by replacing these routines.
"""

from typing import Annotated

from flightsw.language import (
    Format,
    Matrix,
    Record,
    Vector,
    dot,
    norm,
    normalise,
    outer,
    routine,
    sqrt,
    zeros,
)
from flightsw.navigation.transition import STATES, Transition

ROOT_SCALE = 24  # Room for the thousands of kilometres of a flight to the Moon without sightings.

Root = Annotated[
    Matrix, Format(ROOT_SCALE, unit="m", shape=(STATES, STATES), name="root", group="covariance")
]
Column = Annotated[
    Vector, Format(ROOT_SCALE, unit="m", shape=(STATES,), name="root_column", group="covariance")
]
Sensitivity = Annotated[Vector, Format(1, shape=(STATES,), name="sensitivity")]
"""The book's b: how a measurement, taken as a length, changes with each element of the state."""
Gain = Annotated[Vector, Format(shape=(STATES,), name="filter_gain", group="gains")]


class Uncertainty(Record):
    root: Root


uncertainty = Uncertainty()


@routine
def set_uncertainty(root: Root) -> None:
    uncertainty.root = root


@routine
def propagate_uncertainty(phi: Transition) -> None:
    uncertainty.root[0:6] = phi @ uncertainty.root[0:6]


@routine
def variance_along(sensitivity: Sensitivity) -> float:
    """bᵀE b: the variance that the estimate's errors alone give to a measurement."""
    return norm(sensitivity @ uncertainty.root) ** 2


@routine
def reduce_uncertainty(sensitivity: Sensitivity, noise_variance: float) -> Gain:
    """Potter's update of W for one measurement; returns the gain for its residual."""
    z = normalise(sensitivity @ uncertainty.root)
    variance = dot(z, z) + noise_variance
    gain: Gain = uncertainty.root @ z / variance
    shrink = z / (1 + sqrt(noise_variance / variance))
    uncertainty.root -= outer(gain, shrink)
    return gain


@routine
def _rotated(pivot: Column, other: Column, row: int) -> tuple[Column, Column]:
    """Two columns that add up to the same covariance, the second with a zero in the row."""
    if other[row] == 0:
        return pivot, other
    length = sqrt(normalise(pivot[row]) ** 2 + normalise(other[row]) ** 2)
    cosine = pivot[row] / length
    sine = other[row] / length
    rest: Column = cosine * other - sine * pivot
    rest[row] = 0.0
    return cosine * pivot + sine * other, rest


@routine
def add_uncertainty(first: int, errors: Matrix) -> None:
    """Add three independent errors, the columns of a matrix, to three elements of the state.

    Rotations turn W triangular and, with it, each new column into zeros.
    """
    for source in range(3):
        column: Column = zeros(STATES.value)
        for k in range(3):
            column[first + k] = errors[k, source]
        for i in range(STATES.value):
            pivot, column = _rotated(uncertainty.root[:, i], column, i)
            for j in range(i + 1, STATES.value):
                pivot, uncertainty.root[:, j] = _rotated(pivot, uncertainty.root[:, j], i)
            uncertainty.root[:, i] = pivot


@routine
def rms_uncertainty(first: int) -> float:
    """The RMS length of the error in three elements of the state."""
    variance = 0.0
    for k in range(3):
        variance += norm(uncertainty.root[first + k]) ** 2
    return sqrt(variance)


@routine
def motion_covariance() -> tuple[Matrix, Matrix, Matrix]:
    """The blocks of E for position, for position by velocity, and for velocity."""
    position = normalise(uncertainty.root[0:3])
    velocity = normalise(uncertainty.root[3:6])
    return position @ position.T, position @ velocity.T, velocity @ velocity.T
