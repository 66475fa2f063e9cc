"""The estimate of position and velocity, and the conic that Encke's method measures it from."""

from flightsw.language import Record, Time, routine, zeros
from flightsw.navigation.bodies import body_position, body_velocity
from flightsw.quantities import Deviation, DeviationRate, Position, Real, RealVector, Velocity


class Estimate(Record):
    time: Time
    centre: int
    """The central body, as a row of `BODIES`."""
    position: Position
    velocity: Velocity


class Conic(Record):
    """The orbit that osculated at `epoch`, and how far the estimate is along it and off it."""

    epoch: Time
    position: Position
    velocity: Velocity
    anomaly: Real
    deviation: Deviation
    deviation_rate: DeviationRate


estimate = Estimate()
conic = Conic()


@routine
def rectify() -> None:
    """Start a new conic from the estimate. Whoever changes the estimate calls this next."""
    conic.epoch = estimate.time
    conic.position = estimate.position
    conic.velocity = estimate.velocity
    conic.anomaly = 0.0
    conic.deviation = zeros(3)
    conic.deviation_rate = zeros(3)


@routine
def position_from(body: int) -> RealVector:
    """The estimated position, about any body."""
    if body == estimate.centre:
        return estimate.position
    centre = body_position(estimate.centre, estimate.time)
    return centre - body_position(body, estimate.time) + estimate.position


@routine
def velocity_from(body: int) -> RealVector:
    """The estimated velocity, relative to any body."""
    if body == estimate.centre:
        return estimate.velocity
    centre = body_velocity(estimate.centre, estimate.time)
    return centre - body_velocity(body, estimate.time) + estimate.velocity


@routine
def change_centre(body: int) -> None:
    position = position_from(body)
    estimate.velocity = velocity_from(body)
    estimate.position = position
    estimate.centre = body
    rectify()
