"""The covariance of the estimate, kept as a square root: E = W Wᵀ (Battin, problem 9.11).

W needs half the bits that E would, and no rounding can give it a negative variance. The Kalman
filter reads it only here, so `conventional` can keep it another way by replacing these routines.
"""

from typing import Annotated

from flightsw.executive.recovery import check_records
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
from flightsw.navigation.transition import STATES, VELOCITY_UNIT_S, Transition
from flightsw.quantities import Cosine

ROOT_SCALE = 24  # Room for the thousands of kilometres of a flight to the Moon without sightings.

Root = Annotated[
    Matrix, Format(ROOT_SCALE, unit="m", shape=(STATES, STATES), name="root", group="covariance")
]
Column = Annotated[
    Vector, Format(ROOT_SCALE, unit="m", shape=(STATES,), name="root_column", group="covariance")
]
_Columns = Annotated[
    Matrix, Format(ROOT_SCALE, unit="m", shape=(STATES, 6), name="root_column", group="covariance")
]
_Element = Annotated[float, Format(ROOT_SCALE, unit="m", name="root_column", group="covariance")]
_Projection = Annotated[
    Vector, Format(ROOT_SCALE, unit="m", shape=(STATES,), name="root", group="covariance")
]
"""W times a short vector. It is as large as W ever is, so it follows W's scale."""
_Lengths = Annotated[Vector, Format(ROOT_SCALE, unit="m", name="root", group="covariance")]
_Cosines = Annotated[Vector, Format(1, shape=(STATES,), name="cosines")]
_NewCosines = Annotated[Vector, Format(1, shape=(6,), name="cosines")]
_Correlations = Annotated[Vector, Format(1)]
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
    half: _Projection = sensitivity / 2 @ uncertainty.root
    return 4 * dot(half, half)


@routine
def reduce_uncertainty(
    sensitivity: Sensitivity, noise_variance: float, residual: float, gate: float
) -> tuple[bool, float, Gain]:
    """Potter's update of W for one measurement, if its residual is within `gate` times its σ.

    Returns whether it is, that σ, and the correction of the state. The book's z = Wᵀb and W z are
    halved, so that they fit W's format whenever W does.
    """
    half_z: _Projection = sensitivity / 2 @ uncertainty.root
    half_sigma = sqrt(dot(half_z, half_z) + noise_variance / 4)
    sigma = 2 * half_sigma
    if abs(residual) >= gate * sigma:
        return False, sigma, zeros(STATES.value)
    cosines: _Cosines = half_z / half_sigma
    half_shift: _Projection = uncertainty.root @ (cosines / 2)
    shrink: Cosine = half_sigma / (half_sigma + sqrt(noise_variance / 4))
    cosines *= shrink
    reduction: Root = outer(half_shift, 2 * cosines)
    check_records()
    uncertainty.root -= reduction
    return True, sigma, residual / half_sigma * half_shift


@routine
def add_uncertainty(first: int, errors: Matrix) -> None:
    """Add three independent errors, the columns of a matrix, to three elements of the state."""
    columns: _Columns = zeros(STATES.value, 6)
    for k in range(3):
        columns[first + k, 0:3] = errors[k]
    _add_columns(columns)


@routine
def add_white_acceleration(density_m2_s3: float, step_s: float) -> None:
    """Add Q = q [[h³/3, h²/2], [h²/2, h]] on each axis, for a step of length h."""
    speed = sqrt(density_m2_s3 * abs(step_s))
    columns: _Columns = zeros(STATES.value, 6)
    for k in range(3):
        columns[k, k] = speed * step_s / 2
        columns[k + 3, k] = speed * VELOCITY_UNIT_S.value
        columns[k, k + 3] = speed * step_s * 12**-0.5
    _add_columns(columns)


@routine
def _add_columns(columns: _Columns) -> None:
    """W Wᵀ + G Gᵀ, by modified Gram-Schmidt on the rows of [W G], which leaves W triangular."""
    for i in range(STATES.value):
        length = sqrt(norm(uncertainty.root[i]) ** 2 + norm(columns[i]) ** 2)
        found: Column = zeros(STATES.value)
        if length > 0:
            old: _Cosines = uncertainty.root[i] / length
            new: _NewCosines = columns[i] / length
            found[i] = length
            for j in range(i + 1, STATES.value):
                row, new_row = uncertainty.root[j], columns[j]
                share: _Element = dot(old, row)
                share += dot(new, new_row)
                uncertainty.root[j] = row - share * old
                columns[j] = new_row - share * new
                found[j] = share
        uncertainty.root[i] = found  # The row is done with, and keeps the column for now.
    for i in range(STATES.value):
        for j in range(i):
            uncertainty.root[i, j] = uncertainty.root[j, i]
            uncertainty.root[j, i] = 0.0


@routine
def reported_uncertainty() -> tuple[Vector, _Correlations, float]:
    """Of the position, σ on each axis and the correlations; and the RMS error of the velocity.

    They are the lengths of the rows of W, and the cosines of the angles between them.
    """
    half_sigmas: _Lengths = zeros(3)
    for k in range(3):
        half_sigmas[k] = norm(uncertainty.root[k] / 2)
    correlations: _Correlations = zeros(3)
    last = 2
    for k in range(3):
        both = 4 * half_sigmas[k] * half_sigmas[last]
        if both > 0:
            product = dot(uncertainty.root[k], uncertainty.root[last])
            correlations[last] = product / max(both, abs(product))
        last = k
    speed = norm(uncertainty.root[3:6].reshape(3 * STATES.value)) / VELOCITY_UNIT_S.value
    return 2 * half_sigmas, correlations, speed


@routine
def motion_covariance() -> tuple[Matrix, Matrix, Matrix]:
    """The blocks of E for position, for position by velocity, and for velocity, in SI units."""
    position = normalise(uncertainty.root[0:3])
    velocity = normalise(uncertainty.root[3:6]) / VELOCITY_UNIT_S.value
    return position @ position.T, position @ velocity.T, velocity @ velocity.T
