"""The recursive filter (Battin 9.3): what a measurement or a burn does to the estimate."""

from flightsw import telemetry
from flightsw.language import (
    Row,
    Setting,
    Table,
    identity,
    outer,
    routine,
    send,
    sqrt,
)
from flightsw.navigation.bodies import BODIES, ORIGIN
from flightsw.navigation.square_root import (
    Root,
    Sensitivity,
    add_uncertainty,
    reduce_uncertainty,
    rms_uncertainty,
    set_uncertainty,
    variance_along,
)
from flightsw.navigation.state import estimate, rectify
from flightsw.navigation.transition import VELOCITY_UNIT_S
from flightsw.quantities import Direction, Position, Velocity

GATE = Setting("gate", 10.0)
"""A residual of more standard deviations than this is refused.

It is wide because a filter that underrates its errors, and so refuses good sightings, gets lost.
"""
BURN_SIZE_SIGMA = Setting("burn_size_sigma", 0.0)
BURN_TILT_SIGMA_RAD = Setting("burn_tilt_sigma_rad", 0.0)
"""About each of the two axes across the thrust."""

_POSITION, _VELOCITY = 0, 3


class Injection(Row):
    """The estimate at time zero, about the origin."""

    position: Position
    velocity: Velocity
    root: Root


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
def incorporate(
    residual: float, sensitivity: Sensitivity, noise_variance: float
) -> tuple[bool, float]:
    """Weigh a measurement in, unless it is wild. Returns whether it was used, and its spread."""
    spread = sqrt(variance_along(sensitivity) + noise_variance)
    if abs(residual) >= GATE.value * spread:
        return False, spread
    correction = reduce_uncertainty(sensitivity, noise_variance) * residual
    estimate.position += correction[0:3]
    estimate.velocity += correction[3:6] / VELOCITY_UNIT_S.value
    rectify()
    return True, spread


@routine
def incorporate_burn(along: Direction, speed: float) -> None:
    """Take a burn as it was commanded, and allow for its errors of size and direction."""
    axial = outer(along, along)
    errors = BURN_SIZE_SIGMA.value * axial + BURN_TILT_SIGMA_RAD.value * (identity(3) - axial)
    add_uncertainty(_VELOCITY, speed * VELOCITY_UNIT_S.value * errors)
    estimate.velocity += speed * along
    rectify()


@routine
def report_estimate() -> None:
    sigma = rms_uncertainty(_POSITION)
    velocity_sigma = rms_uncertainty(_VELOCITY) / VELOCITY_UNIT_S.value
    send(
        telemetry.Estimate(
            time=estimate.time,
            centre=BODIES[estimate.centre].name,
            position=estimate.position,
            velocity=estimate.velocity,
            sigma=sigma,
            velocity_sigma=velocity_sigma,
        )
    )
