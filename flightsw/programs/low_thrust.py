"""To the Moon on an engine that hardly stops (Battin, chapter 10).

The flight is a chain of steps, in each of which the engine is off or holds one direction. `guide`
carries the estimate to the end of the step under way and plans the next; `steer` begins that on
time. Every few steps is a checkpoint, with an alignment of the platform and a sighting.
"""

from typing import Annotated

from flightsw.executive import give_up, now, shut_down, start, start_at, stay_awake
from flightsw.guidance.rocket import THRUST_LOST
from flightsw.language import (
    Format,
    Program,
    Record,
    Setting,
    Telemetry,
    Time,
    job,
    routine,
    send,
    write,
)
from flightsw.navigation.accelerometers import gather_pulses
from flightsw.navigation.calibration import clock_reading
from flightsw.navigation.choice import CANDIDATE_STARS, best, choose_sighting
from flightsw.navigation.encke import STEP_FRACTION, coast
from flightsw.navigation.filter import report_estimate, start_estimate
from flightsw.navigation.gravity import disturbance
from flightsw.navigation.low_thrust import (
    account_for_coast,
    account_for_thrust,
    admit_doubt,
    driven_disturbance,
    engine,
    finish_weighing,
    start_weighing,
)
from flightsw.navigation.platform import align_platform, integrate_moments, on_platform
from flightsw.navigation.square_root import motion_covariance
from flightsw.navigation.state import estimate
from flightsw.programs.burning import POINTING_TIME_S
from flightsw.programs.low_thrust_phases import (
    SHORTEST_STEP_S,
    begin_course,
    course,
    plan_step,
    step,
)
from flightsw.programs.midcourse import NAVIGATION, NAVIGATION_DEADLINE_S
from flightsw.programs.sighting import SEXTANT_LATENCY_S, request, request_sighting, use_sighting
from flightsw.telemetry import Stage
from hw_model.devices import wiring

CHECKPOINT_STEPS = Setting("checkpoint_steps", 7)
"""A third of a revolution, so that sightings come from all sides of the orbit."""
CHECKPOINT_S = Setting("checkpoint_s", 7200.0)
"""Or sooner, when this long has passed."""
COUNTING_S = Setting("counting_s", 120.0)
"""The end of a weighing step, by when the pulses are all of that step's direction."""

_LEAD_S = 0.5
"""`steer` is due this early, so that its commands are about on time."""
_LEAST_THRUST = 0.25
_ENGINE = 1
"""Every burn has this number, as the one engine has the same errors whenever it is lit."""


class Chain(Record):
    until: Time
    """The end of the step under way."""
    lit: bool
    weighing: bool
    checkpoint: bool
    """Whether the planned step begins with one."""
    sights: bool
    checkpoints: int
    checked: Time
    steps_since: int


chain = Chain()


class Weighed(Telemetry, code=26):
    """The specific impulse that the accelerometers have shown, over the rated one."""

    time: Time
    impulse: Annotated[float, Format(4)]


@job(NAVIGATION, deadline_s=5.0, at_power_up=True)
def begin() -> None:
    start_estimate()
    report_estimate()
    begin_course()
    chain.until = POINTING_TIME_S.value + SHORTEST_STEP_S
    start(guide)


@job(NAVIGATION, deadline_s=NAVIGATION_DEADLINE_S)
def guide() -> None:
    coast(chain.until)
    plan_step()
    chain.steps_since += 1
    lights = step.lit and not chain.lit
    overdue = chain.steps_since >= CHECKPOINT_STEPS.value
    overdue = overdue or chain.until - chain.checked >= CHECKPOINT_S.value
    # The turn before an ignition aligns the platform anyway, and its drift must be read first.
    chain.checkpoint = lights or (overdue and step.duration_s >= 2 * SHORTEST_STEP_S)
    chain.sights = chain.checkpoint and _choose_star()
    lead_s = max(POINTING_TIME_S.value, _LEAD_S) if lights else _LEAD_S
    start_at(steer, clock_reading(chain.until) - lead_s)


@routine
def _choose_star() -> bool:
    """Request the sighting that tells most about the position, if any can be had."""
    covariance, _, _ = motion_covariance()
    choose_sighting(covariance, covariance)
    request.kind = wiring.Measurement.STAR_HORIZON
    request.body = best.body
    request.target = best.star
    return best.star != 0


@job(NAVIGATION, deadline_s=5.0)
def steer() -> None:
    if chain.sights:
        request_sighting(chain.until)
    if chain.checkpoint:
        chain.checkpoints = chain.checkpoints % 16_000 + 1
        chain.checked = chain.until
        chain.steps_since = 0
        align_platform(chain.checkpoints)
    gather_pulses()
    if chain.weighing:
        _use_weighing()
    _command_engine()
    if course.stage == Stage.ORBIT:
        report_estimate()
        shut_down()
    elif chain.checkpoint:
        start_at(navigate, clock_reading(chain.until) + (SEXTANT_LATENCY_S.value + _LEAD_S))
    else:
        start(guide)
    chain.until += step.duration_s
    chain.weighing = step.weighs
    if step.weighs:
        stay_awake(clock_reading(chain.until))
        start_at(count, clock_reading(chain.until) - COUNTING_S.value)


@routine
def _command_engine() -> None:
    if step.lit:
        write(wiring.THRUSTER_DIRECTION, on_platform(step.direction))
        write(wiring.THRUSTER_BURN, _ENGINE)
        write(wiring.THRUSTER_POINT, 0)
        account_for_thrust(step.direction, step.duration_s)
    else:
        account_for_coast(step.duration_s)
    write(wiring.THRUSTER_VALVE, step.lit)
    integrate_moments(engine.acceleration, step.duration_s)
    chain.lit = step.lit


@routine
def _use_weighing() -> None:
    finish_weighing(now())
    send(Weighed(time=estimate.time, impulse=1 + engine.impulse_error))
    if engine.impulse_error < _LEAST_THRUST - 1:
        give_up(THRUST_LOST)


@job(NAVIGATION, deadline_s=NAVIGATION_DEADLINE_S)
def navigate() -> None:
    admit_doubt()
    if chain.sights:
        use_sighting(chain.checkpoints, chain.checked)
    report_estimate()
    start(guide)


@job(NAVIGATION, deadline_s=COUNTING_S)
def count() -> None:
    gather_pulses()
    start_weighing(now())


PROGRAM = Program(
    "low-thrust",
    (begin, guide, steer, navigate, count),
    replacements={disturbance: driven_disturbance},
    # One step of the integration to each turn of the thrust.
    defaults={STEP_FRACTION: 0.45, CANDIDATE_STARS: 12},
)
