"""One sighting: asking the sextant for it, and putting its answer through the filter."""

from flightsw import telemetry
from flightsw.executive import alarm, for_device, from_device
from flightsw.language import Alarm, Record, Row, Setting, Table, Time, read, routine, send, write
from flightsw.language.data import NOT_NEGATIVE
from flightsw.navigation.bodies import BODIES
from flightsw.navigation.calibration import clock_reading, true_time
from flightsw.navigation.encke import coast
from flightsw.navigation.filter import use_reading
from flightsw.navigation.measurements import KINDS
from flightsw.navigation.state import estimate
from flightsw.quantities import Real
from flightsw.telemetry import MAX_RESIDUAL
from hw_model.devices import wiring
from hw_model.devices.sextant import OCCULTATION_WATCH_S
from hw_model.devices.wiring import Measurement, SextantStatus

SEXTANT_LATENCY_S = Setting("sextant_latency_s", 0.1, unit="s", limits=NOT_NEGATIVE)
"""From a mark to the sextant's answer. Follows from `sextant.latency_s`."""

_ON_TIME_S = 2.0**-13
"""Two counts of the clock, in which the spacecraft moves a metre or so: not worth a step."""

SIGHTING_REFUSED = Alarm(101, "sighting_refused", "a sighting was too far from what was expected")
"""Its residual was beyond the setting `gate`. The estimate is unchanged."""
SIGHTING_LOST = Alarm(102, "sighting_lost", "the sextant did not mark")
"""The target was not visible, or the sextant did not answer."""


class PlannedSighting(Row):
    kind: Measurement
    body: int
    """A row of `BODIES`."""
    target: int
    """The star's number in the catalogue, from 1, or the second body's row."""
    landmark: int


class Request(Record):
    """The sighting that is next or under way, with the fields of a planned one."""

    kind: Measurement
    body: int
    target: int
    landmark: int


SIGHTINGS = Table("sightings", PlannedSighting)
request = Request()


@routine
def choose_planned(row: int) -> None:
    request.kind = SIGHTINGS[row].kind
    request.body = SIGHTINGS[row].body
    request.target = SIGHTINGS[row].target
    request.landmark = SIGHTINGS[row].landmark


@routine
def request_sighting(time: Time) -> float:
    """Ask for `request` at a true time. Returns the longest that the answer takes after that."""
    write(wiring.SEXTANT_KIND, request.kind)
    write(wiring.SEXTANT_BODY, BODIES[request.body].name)
    if Measurement.BODY_BODY in KINDS.value and request.kind == Measurement.BODY_BODY:
        write(wiring.SEXTANT_TARGET, BODIES[request.target].name)
    else:
        write(wiring.SEXTANT_TARGET, request.target)
    write(wiring.SEXTANT_LANDMARK, request.landmark)
    write(wiring.SEXTANT_DUE, for_device(clock_reading(time)))
    write(wiring.SEXTANT_REQUEST, 1)
    if Measurement.OCCULTATION in KINDS.value and request.kind == Measurement.OCCULTATION:
        return SEXTANT_LATENCY_S.value + OCCULTATION_WATCH_S
    return SEXTANT_LATENCY_S.value


@routine
def use_sighting(number: int, time: Time) -> None:
    """Filter and report the answer to the request, which was for a true time."""
    status = read(wiring.SEXTANT_STATUS)
    accepted = False
    residual = 0.0
    spread = 0.0
    if status == SextantStatus.MARKED:
        time = true_time(from_device(read(wiring.SEXTANT_MARK_TIME)))
        late_s: float = time - estimate.time
        if abs(late_s) > _ON_TIME_S:
            coast(time)
        accepted, residual, spread = use_reading(
            request.kind, request.body, request.target, request.landmark, _reading()
        )
        if not accepted:
            alarm(SIGHTING_REFUSED, number)
    else:
        alarm(SIGHTING_LOST, number)
    residual = _as_reported(residual)
    spread = _as_reported(spread)
    send(
        telemetry.Sighting(
            number=number,
            time=time,
            kind=request.kind,
            body=BODIES[request.body].name,
            target=read(wiring.SEXTANT_TARGET),
            status=status,
            residual=residual,
            spread=spread,
            accepted=accepted,
        )
    )


@routine
def _reading() -> Real:
    """An occultation reads as an elevation of zero."""
    if Measurement.RANGE in KINDS.value and request.kind == Measurement.RANGE:
        return read(wiring.SEXTANT_RANGE)
    if Measurement.RANGE_RATE in KINDS.value and request.kind == Measurement.RANGE_RATE:
        return read(wiring.SEXTANT_RANGE_RATE)
    return read(wiring.SEXTANT_ANGLE)


@routine
def _as_reported(value: float) -> float:
    if Measurement.RANGE in KINDS.value and request.kind == Measurement.RANGE:
        value = value / 1000
    return max(-MAX_RESIDUAL, min(value, MAX_RESIDUAL))
