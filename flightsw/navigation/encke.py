"""Coasting flight by Encke's method (Battin 6.1): a conic, and the deviation from it integrated."""

from flightsw.language import Matrix, Setting, Time, Vector, dot, norm, routine, sqrt
from flightsw.language.data import NOT_NEGATIVE
from flightsw.navigation.bodies import BODIES, INFINITE_RADIUS_M, ORIGIN
from flightsw.navigation.gravity import disturbance, gravity_difference
from flightsw.navigation.kepler import kepler
from flightsw.navigation.square_root import add_white_acceleration, propagate_uncertainty
from flightsw.navigation.state import (
    Deviation,
    change_centre,
    conic,
    estimate,
    position_from,
    rectify,
)
from flightsw.navigation.transition import transition
from flightsw.quantities import Real, RealVector

MAX_STEP_S = Setting("max_step_s", 14_400.0, unit="s", limits=(1, 2**28))
STEP_FRACTION = Setting("step_fraction", 0.25, limits=(0.001, 1))
"""Of the time in which the distance or direction of an attracting body can change altogether."""
RECTIFY_FRACTION = Setting("rectify_fraction", 0.01, limits=(0, 0.1))
"""Of the radius: a deviation as large as this starts a new conic."""
STEPS_IN_A_JOB = Setting("steps_in_a_job", 20, limits=(0, 10_000))
"""A longer coast to the next event is split among several jobs. With 0 it never is."""
PROCESS_NOISE_M2_S3 = Setting("process_noise_m2_s3", 0.0, unit="m²/s³", limits=NOT_NEGATIVE)
"""The spectral density, on each axis, of a white acceleration that stands for what is left out."""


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
    """One step towards a time."""
    centre, longest_s = _centre_and_step()
    if centre != estimate.centre:
        change_centre(centre)
    elif norm(conic.deviation) > RECTIFY_FRACTION.value * norm(estimate.position):
        rectify()
    remaining_s: float = until - estimate.time
    if remaining_s > longest_s:
        until = estimate.time + longest_s
    elif remaining_s < -longest_s:
        until = estimate.time - longest_s
    step_s: float = until - estimate.time
    _nystrom(until)
    if PROCESS_NOISE_M2_S3.value:
        add_white_acceleration(PROCESS_NOISE_M2_S3.value, step_s)


@routine
def _centre_and_step() -> tuple[int, float]:
    """The body of the smallest sphere of influence about us, and the longest safe step."""
    centre = ORIGIN
    sphere: float = 2 * INFINITE_RADIUS_M
    longest_s: float = MAX_STEP_S.value
    speed = norm(estimate.velocity)
    for body in range(len(BODIES)):
        if BODIES[body].attracts:
            distance = norm(position_from(body))
            if distance < BODIES[body].influence and BODIES[body].influence < sphere:
                centre = body
                sphere = BODIES[body].influence
            pace = sqrt(passing_speed(body, speed) ** 2 + BODIES[body].mu / distance)
            longest_s = min(longest_s, STEP_FRACTION.value * distance / pace)
    return centre, longest_s


@routine
def passing_speed(body: int, speed: float) -> float:
    """How fast a body is taken to go by: as fast as the centre does."""
    return speed


@routine
def _nystrom(end: Time) -> None:
    """A fourth-order step of the deviation, with three evaluations of its acceleration."""
    h: float = end - estimate.time
    middle: Time = estimate.time + h / 2
    position: RealVector = estimate.position - conic.deviation
    k0, g0 = _acceleration(position, conic.deviation, estimate.time)

    position, velocity, anomaly = _along_conic(middle, h / 2, position, conic.anomaly)
    drift = h * conic.deviation_rate
    k1, g1 = _acceleration(position, conic.deviation + drift / 2 + h * h / 8 * k0, middle)

    position, velocity, anomaly = _along_conic(end, h / 2, position, anomaly)
    k2, g2 = _acceleration(position, conic.deviation + drift + h * h / 2 * k1, end)

    propagate_uncertainty(transition(h, g0, g1, g2))
    conic.deviation += drift + h * h / 6 * (k0 + 2 * k1)
    conic.deviation_rate += h / 6 * (k0 + 4 * k1 + k2)
    conic.anomaly = anomaly
    estimate.time = end
    estimate.position = position + conic.deviation
    estimate.velocity = velocity + conic.deviation_rate


@routine
def _along_conic(
    time: Time, since_s: float, last_position: Vector, last_anomaly: Real
) -> tuple[RealVector, RealVector, Real]:
    """The conic at a time, solved from where it was a little before."""
    mu = BODIES[estimate.centre].mu
    guess = last_anomaly + since_s * sqrt(mu / dot(last_position, last_position))
    return kepler(mu, conic.position, conic.velocity, time - conic.epoch, guess)


@routine
def _acceleration(on_conic: Vector, deviation: Deviation, time: Time) -> tuple[Vector, Matrix]:
    """The acceleration of the deviation, and the gradient of gravity."""
    pull, gradient = disturbance(estimate.centre, on_conic + deviation, time)
    return pull + gravity_difference(BODIES[estimate.centre].mu, on_conic, deviation), gradient
