"""The Kalman filter (Battin 9.3): what a measurement or a burn does to the estimate."""

from typing import Annotated

from flightsw import telemetry
from flightsw.executive.recovery import check_records, watch_records
from flightsw.language import (
    Format,
    Matrix,
    Row,
    Setting,
    Table,
    Vector,
    identity,
    norm,
    outer,
    routine,
    send,
    sqrt,
    zeros,
)
from flightsw.language.data import NOT_NEGATIVE
from flightsw.navigation.bodies import BODIES, ORIGIN
from flightsw.navigation.calibration import (
    BIAS_STATE,
    BIAS_UNIT_M,
    CLOCK_STATE,
    DRIFT_UNIT_M,
    OFFSET_UNIT_M_S,
    calibration,
)
from flightsw.navigation.measurements import KINDS, expect, expected
from flightsw.navigation.square_root import (
    Gain,
    Root,
    Sensitivity,
    add_uncertainty,
    reduce_uncertainty,
    reported_uncertainty,
    set_uncertainty,
    variance_along,
)
from flightsw.navigation.state import estimate, rectify
from flightsw.navigation.transition import STATES, VELOCITY_UNIT_S
from flightsw.quantities import Direction, Position, Real, Velocity
from hw_model.devices.wiring import Measurement

GATE = Setting("gate", 10.0, limits=NOT_NEGATIVE)
"""A sighting whose residual is more standard deviations than this is refused.

It is wide because a filter that underrates its errors, and so refuses good sightings, gets lost.
"""
BURN_SIZE_SIGMA = Setting("burn_size_sigma", 0.0, limits=NOT_NEGATIVE)
"""The σ of a burn's size, as a fraction. Follows from `assumed.burn.size`."""
BURN_TILT_SIGMA_RAD = Setting("burn_tilt_sigma_rad", 0.0, unit="rad", limits=NOT_NEGATIVE)
"""The σ about each axis across the thrust. Follows from `assumed.burn.direction_rad`."""

_VELOCITY = 3
_UNBIASED = (Measurement.OCCULTATION, Measurement.RANGE, Measurement.RANGE_RATE)

_Block = Annotated[Matrix, Format(words=3)]


class Injection(Row):
    """The estimate at time zero, about the origin, with its covariance both as W and in blocks."""

    position: Position
    velocity: Velocity
    root: Root
    position_covariance: _Block
    cross_covariance: _Block
    """Of position, by row, with velocity."""
    velocity_covariance: _Block


INJECTION = Table("injection", Injection)


@routine
def start_estimate() -> None:
    estimate.time = 0.0
    estimate.centre = ORIGIN
    estimate.position = INJECTION[0].position
    estimate.velocity = INJECTION[0].velocity
    set_uncertainty(INJECTION[0].root)
    rectify()


@routine
def use_reading(
    kind: Measurement, body: int, target: int, landmark: int, reading: Real
) -> tuple[bool, float, float]:
    """Update by a reading at the estimate's time. Returns as `incorporate_reading` does."""
    watch_records()  # Whatever takes in the reading checks them before it changes any.
    expect(kind, body, target, landmark)
    accepted, residual, sigma = incorporate_reading(kind, reading)
    check_records()
    return accepted, residual, sigma


@routine
def incorporate_reading(kind: Measurement, reading: Real) -> tuple[bool, float, float]:
    """Update by a reading of `expected`. Returns whether it was used, the residual and its σ."""
    residual: float = reading - expected.value
    if BIAS_STATE.value and kind not in _UNBIASED:
        residual -= calibration.sextant_bias_rad
    sensitivity, metres = _sensitivity(kind)
    accepted, sigma = incorporate(residual * metres, sensitivity, expected.variance * metres**2)
    return accepted, residual, sigma / metres


@routine
def _sensitivity(kind: Measurement) -> tuple[Sensitivity, float]:
    """The book's b for `expected`, times a length that brings it within ±1, and that length."""
    has_velocity = Measurement.RANGE_RATE in KINDS.value and kind == Measurement.RANGE_RATE
    size = norm(expected.by_position)
    if has_velocity:
        size += 1 / VELOCITY_UNIT_S.value
    if BIAS_STATE.value and kind not in _UNBIASED:
        size += 1 / BIAS_UNIT_M.value
    if CLOCK_STATE.value:
        # A clock that is further ahead than we think marks early.
        by_offset = -expected.rate / OFFSET_UNIT_M_S.value
        by_drift = -expected.rate * estimate.time / DRIFT_UNIT_M.value
        size += abs(by_offset) + abs(by_drift)

    metres = 1 / size
    sensitivity: Sensitivity = zeros(STATES.value)
    sensitivity[0:3] = metres * expected.by_position
    if Measurement.RANGE_RATE in KINDS.value and has_velocity:
        sensitivity[3:6] = metres / VELOCITY_UNIT_S.value * expected.by_velocity
    if BIAS_STATE.value and kind not in _UNBIASED:
        sensitivity[BIAS_STATE.value] = metres / BIAS_UNIT_M.value
    if CLOCK_STATE.value:
        sensitivity[CLOCK_STATE.value] = metres * by_offset
        sensitivity[CLOCK_STATE.value + 1] = metres * by_drift
    return sensitivity, metres


@routine
def incorporate(
    residual: float, sensitivity: Sensitivity, noise_variance: float
) -> tuple[bool, float]:
    """Update by a measurement that is no outlier. Returns whether it was used, and its σ."""
    accepted, sigma, correction = reduce_uncertainty(
        sensitivity, noise_variance, residual, GATE.value
    )
    if accepted:
        apply_correction(correction)
    return accepted, sigma


@routine
def apply_correction(correction: Gain) -> None:
    """Add a state vector to the estimate."""
    estimate.position += correction[0:3]
    estimate.velocity += correction[3:6] / VELOCITY_UNIT_S.value
    rectify()
    if BIAS_STATE.value:
        calibration.sextant_bias_rad += correction[BIAS_STATE.value] / BIAS_UNIT_M.value
    if CLOCK_STATE.value:
        calibration.clock_offset_s += correction[CLOCK_STATE.value] / OFFSET_UNIT_M_S.value
        calibration.clock_drift += correction[CLOCK_STATE.value + 1] / DRIFT_UNIT_M.value


@routine
def incorporate_burn(along: Direction, speed: float) -> None:
    """Take a burn as it was commanded, and allow for its errors of size and direction."""
    axial = outer(along, along)
    errors = BURN_SIZE_SIGMA.value * axial + BURN_TILT_SIGMA_RAD.value * (identity(3) - axial)
    incorporate_impulse(speed * along, speed * errors)


@routine
def incorporate_impulse(delta_v: Vector, errors: Matrix) -> None:
    """Change the velocity. The columns of the matrix are three independent errors of the change."""
    add_uncertainty(_VELOCITY, VELOCITY_UNIT_S.value * errors)
    estimate.velocity += delta_v
    rectify()


@routine
def report_estimate() -> None:
    sigmas, correlations, velocity_sigma = reported_uncertainty()
    sigma = norm(sigmas)
    send(
        telemetry.Estimate(
            time=estimate.time,
            centre=BODIES[estimate.centre].name,
            position=estimate.position,
            velocity=estimate.velocity,
            sigma=sigma,
            velocity_sigma=velocity_sigma,
            axis_sigmas=sigmas,
            correlations=correlations,
        )
    )
    if BIAS_STATE.value:
        sigma = _sigma(BIAS_STATE.value) / BIAS_UNIT_M.value
        bias = calibration.sextant_bias_rad
        send(telemetry.SextantBias(time=estimate.time, bias=bias, sigma=sigma))
    if CLOCK_STATE.value:
        offset_sigma = _sigma(CLOCK_STATE.value) / OFFSET_UNIT_M_S.value
        drift_sigma = _sigma(CLOCK_STATE.value + 1) / DRIFT_UNIT_M.value
        send(
            telemetry.ClockError(
                time=estimate.time,
                offset=calibration.clock_offset_s,
                offset_sigma=offset_sigma,
                drift=calibration.clock_drift,
                drift_sigma=drift_sigma,
            )
        )


@routine
def _sigma(state: int) -> float:
    only: Sensitivity = zeros(STATES.value)
    only[state] = 1.0
    return sqrt(variance_along(only))
