"""One sighting: asking the sextant for it, and putting its answer through the filter."""

from flightsw import telemetry
from flightsw.executive import alarm
from flightsw.language import (
    Alarm,
    Row,
    Setting,
    Table,
    Time,
    norm,
    read,
    routine,
    send,
    write,
    zeros,
)
from flightsw.navigation.bodies import BODIES
from flightsw.navigation.encke import coast
from flightsw.navigation.filter import incorporate
from flightsw.navigation.square_root import Sensitivity
from flightsw.navigation.star_horizon import star_elevation
from flightsw.navigation.state import estimate, position_from
from flightsw.navigation.transition import STATES
from flightsw.quantities import Axis
from hw_model.devices import wiring
from hw_model.devices.wiring import Measurement, SextantStatus

SEXTANT_VARIANCE_RAD2 = Setting("sextant_variance_rad2", 0.0)

_ON_TIME_S = 2.0**-13
"""Two counts of the clock, in which the spacecraft moves a metre or so: not worth a step."""

SIGHTING_REFUSED = Alarm(101, "sighting_refused", "a sighting was too far from what was expected")
SIGHTING_LOST = Alarm(102, "sighting_lost", "the sextant did not mark")


class Star(Row):
    direction: Axis


class PlannedSighting(Row):
    kind: Measurement
    body: int
    """A row of `BODIES`."""
    target: int
    """The star's number in the catalogue, from 1."""


STARS = Table("stars", Star)
SIGHTINGS = Table("sightings", PlannedSighting)


@routine
def request_sighting(kind: Measurement, body: int, target: int, time: Time) -> None:
    write(wiring.SEXTANT_KIND, kind)
    write(wiring.SEXTANT_BODY, BODIES[body].name)
    write(wiring.SEXTANT_TARGET, target)
    write(wiring.SEXTANT_DUE, time)
    write(wiring.SEXTANT_REQUEST, 1)


@routine
def use_sighting(number: int, body: int, time: Time) -> None:
    """Filter and report the answer to the last request, which was for a body at a time."""
    status = read(wiring.SEXTANT_STATUS)
    accepted = False
    residual = 0.0
    spread = 0.0
    if status == SextantStatus.MARKED:
        time = read(wiring.SEXTANT_MARK_TIME)
        if abs(time - estimate.time) > _ON_TIME_S:
            coast(time)
        accepted, residual, spread = _weigh_elevation(body)
        if not accepted:
            alarm(SIGHTING_REFUSED, number)
    else:
        alarm(SIGHTING_LOST, number)
    send(
        telemetry.Sighting(
            number=number,
            time=time,
            kind=read(wiring.SEXTANT_KIND),
            body=BODIES[body].name,
            target=read(wiring.SEXTANT_TARGET),
            status=status,
            residual=residual,
            spread=spread,
            accepted=accepted,
        )
    )


@routine
def _weigh_elevation(body: int) -> tuple[bool, float, float]:
    """Whether the filter took the sextant's angle, its residual and its expected spread."""
    to_body = -position_from(body)
    star = STARS[read(wiring.SEXTANT_TARGET) - 1].direction
    expected, vertical, metres = star_elevation(to_body, star, BODIES[body].radius)
    residual: float = read(wiring.SEXTANT_ANGLE) - expected
    variance = SEXTANT_VARIANCE_RAD2.value + BODIES[body].horizon_variance / norm(to_body) ** 2
    sensitivity: Sensitivity = zeros(STATES.value)
    sensitivity[0:3] = vertical
    accepted, spread = incorporate(residual * metres, sensitivity, variance * metres**2)
    return accepted, residual, spread / metres
