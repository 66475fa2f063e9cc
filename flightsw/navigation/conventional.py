"""The covariance E itself, with the conventional update (Battin 9.3), in place of its square root.

E spans the square of the range that W does, and so has three words where W has two. With too few
bits its update, a difference of nearly equal numbers, leaves a negative variance (problem 9.11).
"""

from typing import Annotated

from flightsw.executive import alarm
from flightsw.executive.recovery import check_records
from flightsw.language import (
    Alarm,
    Format,
    Matrix,
    Record,
    Vector,
    dot,
    routine,
    sqrt,
    zeros,
)
from flightsw.navigation.correlation import sigmas_and_correlations
from flightsw.navigation.square_root import ROOT_SCALE, Gain, Root, Sensitivity
from flightsw.navigation.transition import STATES, VELOCITY_UNIT_S, Transition

NEGATIVE_VARIANCE = Alarm(
    104, "negative_variance", "rounding or a mistake has ruined the covariance"
)
"""A variance of the conventional update, or of your own filter, is below zero. It is taken as zero.
"""

Variances = Annotated[
    Matrix,
    Format(2 * ROOT_SCALE, 3, "m²", shape=(STATES, STATES), name="variances", group="covariance"),
]
_Column = Annotated[Vector, Format(words=3, shape=(STATES,), name="variances_column")]


class Covariance(Record):
    matrix: Variances


covariance = Covariance()


@routine
def set_uncertainty(root: Root) -> None:
    for i in range(STATES.value):
        covariance.matrix[i] = root @ root[i]


@routine
def propagate_uncertainty(phi: Transition) -> None:
    """Φ E Φᵀ, a column and then a row at a time, as there is no room for a second matrix."""
    for j in range(STATES.value):
        covariance.matrix[0:6, j] = phi @ covariance.matrix[0:6, j]
    for i in range(STATES.value):
        covariance.matrix[i, 0:6] = phi @ covariance.matrix[i, 0:6]
        for j in range(i):
            covariance.matrix[j, i] = covariance.matrix[i, j]


@routine
def _checked(variance: float) -> float:
    if variance < 0:
        alarm(NEGATIVE_VARIANCE, 0)
        return 0.0
    return variance


@routine
def variance_along(sensitivity: Sensitivity) -> float:
    seen: _Column = covariance.matrix @ sensitivity
    return _checked(dot(sensitivity, seen))


@routine
def reduce_uncertainty(
    sensitivity: Sensitivity, noise_variance: float, residual: float, gate: float
) -> tuple[bool, float, Gain]:
    """E less E b bᵀE / a, where a is the variance of the residual."""
    seen: _Column = covariance.matrix @ sensitivity
    variance = _checked(dot(sensitivity, seen)) + noise_variance
    sigma = sqrt(variance)
    if abs(residual) >= gate * sigma:
        return False, sigma, zeros(STATES.value)
    check_records()
    for i in range(STATES.value):
        covariance.matrix[i] -= seen[i] / variance * seen
    return True, sigma, residual / variance * seen


@routine
def add_uncertainty(first: int, errors: Matrix) -> None:
    added = errors @ errors.T
    for i in range(3):
        for j in range(3):
            covariance.matrix[first + i, first + j] += added[i, j]


@routine
def add_white_acceleration(density_m2_s3: float, step_s: float) -> None:
    variance = density_m2_s3 * abs(step_s)
    for k in range(3):
        covariance.matrix[k, k] += variance * step_s * step_s / 3
        covariance.matrix[k, k + 3] += variance * step_s * (VELOCITY_UNIT_S.value / 2)
        covariance.matrix[k + 3, k] = covariance.matrix[k, k + 3]
        covariance.matrix[k + 3, k + 3] += variance * VELOCITY_UNIT_S.value**2


@routine
def reported_uncertainty() -> tuple[Vector, Vector, float]:
    variance = 0.0
    for k in range(6):
        checked = _checked(covariance.matrix[k, k])
        if k >= 3:
            variance += checked
    sigmas, correlations = sigmas_and_correlations(covariance.matrix[0:3, 0:3])
    return sigmas, correlations, sqrt(variance) / VELOCITY_UNIT_S.value


@routine
def motion_covariance() -> tuple[Matrix, Matrix, Matrix]:
    return (
        covariance.matrix[0:3, 0:3],
        covariance.matrix[0:3, 3:6] / VELOCITY_UNIT_S.value,
        covariance.matrix[3:6, 3:6] / VELOCITY_UNIT_S.value**2,
    )
