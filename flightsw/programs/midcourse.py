"""The jobs that fly a plan of sightings and corrections, one event after another.

Each job is a transaction. A restart undoes its changes to the estimate together with its progress
through the plan, and it runs again on the same answer, which is still on the device's channels.
"""

from flightsw.executive import cancel, now, shut_down, start, start_at
from flightsw.guidance.fixed_arrival import velocity_correction
from flightsw.language import Setting, job, read, routine, write
from flightsw.navigation.encke import coast
from flightsw.navigation.filter import report_estimate, start_estimate
from flightsw.programs.burning import (
    ARMING_S,
    arm_burn,
    burn,
    close_valve,
    open_valve,
    prepare_burn,
    use_burn,
)
from flightsw.programs.plan import PLAN, Action, progress
from flightsw.programs.sighting import SIGHTINGS, request_sighting, use_sighting
from hw_model.devices import wiring
from hw_model.devices.wiring import ThrusterStatus

NAVIGATION_DEADLINE_S = Setting("navigation_deadline_s", 300.0)
"""For each job that coasts the estimate."""
SEXTANT_LATENCY_S = Setting("sextant_latency_s", 0.1)

_NAVIGATION = 10
"""One priority for all these jobs: they share the estimate, and so must take turns."""
_REQUEST_LEAD_S = 0.5
_PATIENCE_S = 1.0
"""How long a device may be overdue before the program looks at it."""


@job(_NAVIGATION, deadline_s=5.0, at_power_up=True)
def begin() -> None:
    start_estimate()
    start(next_event)


@job(_NAVIGATION, deadline_s=NAVIGATION_DEADLINE_S)
def next_event() -> None:
    """Coast ahead to the next event, so that little is left to do when it comes."""
    report_estimate()
    time = PLAN[progress.event].time
    coast(time)
    action = PLAN[progress.event].action
    if action == Action.SIGHT:
        start_at(sight, max(time - _REQUEST_LEAD_S, now()))
    elif action == Action.CORRECT:
        start(guide)
    else:
        start_at(arrive, max(time, now()))


@routine
def _finish_event() -> None:
    progress.event += 1
    start(next_event)


@job(_NAVIGATION, deadline_s=5.0)
def sight() -> None:
    n = PLAN[progress.event].item
    time = PLAN[progress.event].time
    request_sighting(SIGHTINGS[n].kind, SIGHTINGS[n].body, SIGHTINGS[n].target, time)
    progress.awaits_mark = True
    # A restart may swallow the sextant's interrupt, and a broken sextant gives none.
    start_at(navigate, max(time, now()) + (SEXTANT_LATENCY_S.value + _PATIENCE_S))


@job(_NAVIGATION, deadline_s=NAVIGATION_DEADLINE_S, on=wiring.SEXTANT_MARK)
def navigate() -> None:
    if not progress.awaits_mark:
        return
    cancel(navigate)
    n = PLAN[progress.event].item
    use_sighting(n + 1, SIGHTINGS[n].body, PLAN[progress.event].time)
    progress.awaits_mark = False
    _finish_event()


@job(_NAVIGATION, deadline_s=5.0)
def guide() -> None:
    """Work out the next correction as soon as nothing more will be learnt before it."""
    n = PLAN[progress.event].item
    if prepare_burn(n + 1, velocity_correction(n), PLAN[progress.event].time):
        start_at(arm, burn.ignition - 2 * ARMING_S)
    else:
        _finish_event()


@job(_NAVIGATION, deadline_s=ARMING_S)
def arm() -> None:
    start_at(after_burn, arm_burn() + _PATIENCE_S)


@job(_NAVIGATION, deadline_s=NAVIGATION_DEADLINE_S)
def after_burn() -> None:
    if read(wiring.THRUSTER_STATUS) == ThrusterStatus.FIRING:
        write(wiring.THRUSTER_VALVE, 0)
        start_at(after_burn, now() + _PATIENCE_S)
    else:
        use_burn()
        _finish_event()


@job(_NAVIGATION, deadline_s=5.0)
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
