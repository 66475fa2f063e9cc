"""The jobs that fly a plan of sightings and corrections, one event after another.

Each job is a transaction. A restart undoes its changes to the estimate together with its progress
through the plan, and it runs again on the same answer, which is still on the device's channels.
"""

from flightsw.executive import cancel, confirmed, now, restart_point, shut_down, start, start_at
from flightsw.executive.recovery import check_records, watch_records
from flightsw.executive.state import CYCLE_TIME_S
from flightsw.executive.timers import last_time
from flightsw.guidance.fixed_arrival import velocity_correction
from flightsw.language import Setting, Time, job, routine
from flightsw.language.data import NOT_NEGATIVE
from flightsw.navigation.calibration import clock_reading
from flightsw.navigation.encke import coast_towards
from flightsw.navigation.filter import report_estimate, start_estimate
from flightsw.navigation.state import estimate
from flightsw.sequencing.burn import (
    ARMING_S,
    arm_burn,
    burn,
    close_valve,
    monitor_burn,
    next_check_time,
    open_valve,
    prepare_burn,
    use_burn,
)
from flightsw.sequencing.plan import PLAN, Action, event_time, progress
from flightsw.sequencing.sighting import SIGHTINGS, choose_planned, request_sighting, use_sighting
from hw_model.devices import wiring

NAVIGATION_DEADLINE_S = Setting("navigation_deadline_s", 300.0, unit="s", limits=NOT_NEGATIVE)
"""The deadline of each job that coasts the estimate."""
GUIDANCE_DEADLINE_S = Setting("guidance_deadline_s", 5.0, unit="s", limits=NOT_NEGATIVE)
"""The deadline of the job that finds a correction. With a variable arrival the default is 120."""

NAVIGATION = 10
"""One priority for all these jobs: they share the estimate, and so must take turns."""
_PAUSE_S = 0.01
_REQUEST_LEAD_CYCLES = 14_000
"""Twice what it takes to start `sight` and make the request, as a copy may need mending first."""
_SEXTANT_TIMEOUT_S = 1.0
"""How long the sextant may be overdue before the program looks at it."""


@job(NAVIGATION, deadline_s=5.0, at_power_up=True)
def begin() -> None:
    start_estimate()
    start(next_event)


@job(NAVIGATION, deadline_s=NAVIGATION_DEADLINE_S)
def next_event() -> None:
    """Coast ahead to the next event, so that little is left to do when it comes."""
    time = event_time()
    if PLAN[progress.event].action == Action.SIGHT:
        time = max(time, estimate.time)  # One that is overdue will be marked later still.
    while True:
        watch_records()
        if not progress.coasting:
            report_estimate()
        arrived = coast_towards(time)
        check_records()
        if confirmed():
            break
    progress.coasting = not arrived
    if arrived:
        start_event(PLAN[progress.event].action)
    else:  # The end of a job commits its work, so a restart loses only the last steps.
        start_at(next_event, now() + _PAUSE_S)


@routine
def start_event(action: Action) -> None:
    """A program with actions of its own replaces this, and calls it for the others."""
    if action == Action.SIGHT:
        if len(SIGHTINGS):
            choose_planned(PLAN[progress.event].item)
        start_sighting()
    elif action == Action.CORRECT:
        start_correction(PLAN[progress.event].item)
    else:
        start_at(arrive, max(clock_reading(event_time()), now()))


@routine
def start_sighting() -> None:
    """Take `request` at the time of this event."""
    progress.sightings += 1
    due: Time = clock_reading(event_time()) - _REQUEST_LEAD_CYCLES * CYCLE_TIME_S.value
    start_at(sight, max(due, now()))


@routine
def start_correction(row: int) -> None:
    """Burn by a row of `CORRECTIONS`, at the time of this event."""
    progress.correction = row
    progress.burns += 1
    start(guide)


@routine
def finish_event() -> None:
    progress.event += 1
    start(next_event)


@job(NAVIGATION, deadline_s=5.0)
def sight() -> None:
    time = event_time()
    longest_s = request_sighting(time) + _SEXTANT_TIMEOUT_S
    progress.awaits_mark = True
    # A restart may swallow the sextant's interrupt, and a broken sextant gives none.
    start_at(navigate, max(clock_reading(time), last_time()) + longest_s)


@job(NAVIGATION, deadline_s=NAVIGATION_DEADLINE_S, on=wiring.SEXTANT_MARK)
def navigate() -> None:
    if not progress.awaits_mark:
        return
    while True:
        use_sighting(progress.sightings, event_time())
        if confirmed():
            break
    cancel(navigate)
    progress.awaits_mark = False
    finish_event()


@job(NAVIGATION, deadline_s=GUIDANCE_DEADLINE_S)
def guide() -> None:
    """Work out the next correction as soon as nothing more will be learnt before it."""
    time = event_time()  # Before the correction, which may move the plan.
    delta_v = velocity_correction(progress.correction)
    if prepare_burn(progress.burns, delta_v, time):
        start_at(arm, burn.ignition - 2 * ARMING_S)
    else:
        finish_event()


@job(NAVIGATION, deadline_s=ARMING_S)
def arm() -> None:
    arm_burn()
    start_at(after_burn, next_check_time())


@job(NAVIGATION, deadline_s=NAVIGATION_DEADLINE_S)
def after_burn() -> None:
    if not monitor_burn():
        start_at(after_burn, next_check_time())
        return
    restart_point()  # What follows may be undone, and needs the last pulses.
    while True:
        use_burn()
        if confirmed():
            break
    finish_event()


@job(NAVIGATION, deadline_s=5.0)
def arrive() -> None:
    report_estimate()
    shut_down()


ACTIVITIES = (
    begin,
    next_event,
    sight,
    navigate,
    guide,
    arm,
    open_valve,
    close_valve,
    after_burn,
    arrive,
)
