"""Coasting flight by Encke's method (Battin 6.1): a conic, and the deviation from it integrated."""

import math
from typing import Annotated

from flightsw.executive.recovery import check_records, watch_records
from flightsw.language import Format, Record, Setting, Time, Vector, dot, norm, routine, sqrt
from flightsw.language.data import NOT_NEGATIVE
from flightsw.navigation.bodies import BODIES, INFINITE_RADIUS_M, ORIGIN
from flightsw.navigation.gravity import Ranges, Tide, disturbance, gravity_difference
from flightsw.navigation.kepler import kepler
from flightsw.navigation.square_root import add_white_acceleration, propagate_uncertainty
from flightsw.navigation.state import change_centre, conic, estimate, rectify
from flightsw.navigation.transition import transition
from flightsw.quantities import (
    Deviation,
    DeviationRate,
    Direction,
    Position,
    Real,
    Velocity,
)

MAX_STEP_S = Setting("max_step_s", 14_400.0, unit="s", limits=(1, 2**28))
"""The longest step of the onboard integration."""
STEP_FRACTION = Setting("step_fraction", 0.25, limits=(0.001, 1))
"""A step is at most this times d / √(v² + μ/d), for each attracting body at a distance d. The
default falls, to no less than a quarter, if the first orbit turns more than twice between
sightings."""
RECTIFY_FRACTION = Setting("rectify_fraction", 0.01, limits=(0, 0.1))
"""A deviation of this part of the radius starts a new conic, as does every sighting and burn."""
STEPS_IN_A_JOB = Setting("steps_in_a_job", 20, limits=(0, 10_000))
"""A coast of more steps is split among several jobs. With 0 it never is, which is the default of a
program with its own `coast`."""
PROCESS_NOISE_M2_S3 = Setting("process_noise_m2_s3", 0.0, unit="m²/s³", limits=NOT_NEGATIVE)
"""The spectral density, on each axis, of a white acceleration that stands for what the model leaves
out. Follows from `filter.process_noise_m2_s3`."""

_SPREAD = math.sqrt(3) / 6
_EARLY, _LATE = 1 / 2 - _SPREAD, 1 / 2 + _SPREAD
"""Gauss's two points of a step, which between them give an integral to the fourth order."""

_Bend = Annotated[float, Format(1, name="tide_weight")]


class Surroundings(Record):
    """As the last step found them, near its end."""

    ranges: Ranges


surroundings = Surroundings()


@routine
def coast(until: Time) -> None:
    """Carry the estimate and its uncertainty to a time, forwards or backwards."""
    while estimate.time != until:
        coast_step(until)


@routine
def coast_towards(until: Time) -> bool:
    """As `coast`, for no more steps than one job has time for. Returns whether it is there."""
    if not STEPS_IN_A_JOB.value:
        coast(until)
        return True
    for _ in range(STEPS_IN_A_JOB.value):
        if estimate.time == until:
            break
        coast_step(until)
    return bool(estimate.time == until)


@routine
def coast_step(until: Time) -> None:
    """One step towards a time. Until its end it leaves the records alone, and so can guard them."""
    watch_records()
    distance = norm(estimate.position)
    centre, longest_s = _centre_and_step(distance)
    if centre != estimate.centre or norm(conic.deviation) > RECTIFY_FRACTION.value * distance:
        _start_conic(centre)
        distance = norm(estimate.position)
    remaining_s: float = until - estimate.time
    if remaining_s > longest_s:
        until = estimate.time + longest_s
    elif remaining_s < -longest_s:
        until = estimate.time - longest_s
    step_s: float = until - estimate.time
    _nystrom(until, step_s, distance)
    if PROCESS_NOISE_M2_S3.value:
        add_white_acceleration(PROCESS_NOISE_M2_S3.value, step_s)


@routine
def _start_conic(centre: int) -> None:
    check_records()
    if centre == estimate.centre:
        rectify()
    else:
        change_centre(centre)
    watch_records()


@routine
def _centre_and_step(from_centre: float) -> tuple[int, float]:
    """The body of the smallest sphere of influence about us, and the longest safe step."""
    ranges: Ranges = surroundings.ranges
    if abs(ranges[estimate.centre] - from_centre) > from_centre / 8:  # Out of date.
        up: Direction = estimate.position / from_centre
        ranges = disturbance(estimate.centre, from_centre, up, estimate.time)[3]
    centre = ORIGIN
    sphere: float = 2 * INFINITE_RADIUS_M
    pace_squared = 0.0
    speed = norm(estimate.velocity)
    for body in range(len(BODIES)):
        if BODIES[body].attracts:
            distance = from_centre if body == estimate.centre else ranges[body]
            if distance < BODIES[body].influence < sphere:
                centre = body
                sphere = BODIES[body].influence
            speed_squared = passing_speed(body, speed) ** 2 + BODIES[body].mu / distance
            pace_squared = max(pace_squared, speed_squared / distance**2)
    return centre, min(STEP_FRACTION.value / sqrt(pace_squared), MAX_STEP_S.value)


@routine
def passing_speed(body: int, speed: float) -> float:
    """How fast a body is taken to go by: as fast as the centre does."""
    return speed


@routine
def _nystrom(end: Time, h: float, distance: float) -> None:
    """A fourth-order step of the deviation, from its acceleration at two times."""
    position, velocity, anomaly = _follow_conic(end, h, distance)
    early, late = _conic_within(h, position, velocity)
    margin_s: Time = _EARLY * h

    deviation = _deviation_after(_EARLY * h, conic.deviation_rate)
    gain_0, strength_0, tide_0, ranges = _gain(h, estimate.time + margin_s, early, deviation)
    rate: DeviationRate = _SPREAD / _LATE * gain_0
    deviation = _deviation_after(_LATE * h, conic.deviation_rate + rate)
    gain_1, strength_1, tide_1, ranges = _gain(h, end - margin_s, late, deviation)
    rate = _LATE / 2 * gain_0 + _EARLY / 2 * gain_1
    deviation = _deviation_after(h, conic.deviation_rate + rate)
    rate = (gain_0 + gain_1) / 2
    phi = transition(h, strength_0, tide_0, strength_1, tide_1)

    check_records()
    conic.anomaly, conic.deviation, surroundings.ranges = anomaly, deviation, ranges
    conic.deviation_rate += rate
    estimate.time = end
    estimate.position = position + conic.deviation
    estimate.velocity = velocity + conic.deviation_rate
    propagate_uncertainty(phi)


@routine
def _follow_conic(end: Time, step_s: float, distance: float) -> tuple[Position, Velocity, Real]:
    """To the end of a step. The guess of the anomaly goes by the distance halfway."""
    mu = BODIES[estimate.centre].mu
    distance += step_s / 2 * dot(estimate.position, estimate.velocity) / distance
    guess = conic.anomaly + step_s * sqrt(mu) / distance
    return kepler(mu, conic.position, conic.velocity, end - conic.epoch, guess)


@routine
def _conic_within(step_s: float, r1: Position, v1: Velocity) -> tuple[Position, Position]:
    """At the step's two points, by the cubic through its ends, which is as good as the step."""
    r0: Position = estimate.position - conic.deviation
    v0: Velocity = estimate.velocity - conic.deviation_rate
    chord: Position = r1 - r0
    slowing: Velocity = v0 - v1
    bow: Position = step_s / 12 * slowing
    mean: Position = r0 + chord / 2
    mean += bow
    mean_velocity: Velocity = v0 / 2 + v1 / 2
    run: Position = step_s / 4 * mean_velocity
    chord -= run
    spread: Position = 4 / 3 * _SPREAD * chord
    return mean - spread, mean + spread


@routine
def _deviation_after(step_s: float, mean_rate: DeviationRate) -> Deviation:
    change: Deviation = step_s * mean_rate
    return conic.deviation + change


@routine
def _gain(
    step_s: float, time: Time, on_conic: Position, deviation: Deviation
) -> tuple[DeviationRate, float, Tide, Ranges]:
    """What the deviation's acceleration at a point would add in a whole step, and the gradient.

    The deviation leaves out what that acceleration has itself added, so the gradient allows for it.
    """
    position: Position = on_conic + deviation
    distance = norm(position)
    up: Direction = position / distance
    pull, strength, tide, ranges = disturbance(estimate.centre, distance, up, time)
    gain: DeviationRate = step_s * with_thrust(pull)
    if deviation[0] != 0 or deviation[1] != 0 or deviation[2] != 0:
        factor, difference = gravity_difference(BODIES[estimate.centre].mu, distance, up, deviation)
        part: DeviationRate = step_s * factor * difference
        gain += part
    bend: _Bend = 8 * _EARLY**2 / 2 * strength * step_s**2
    part = tide @ (gain / 8)
    part *= bend
    return gain + part, strength, tide, ranges


@routine
def with_thrust(pull: Vector) -> Vector:
    """The whole disturbing acceleration. A coast has no thrust."""
    return pull
