"""To the Moon, choosing its own sightings and the times of its burns (Battin 9.5)."""

from flightsw.executive import start
from flightsw.guidance.decision import DECISIONS, apply_rules, forget_miss
from flightsw.language import Program, job, routine
from flightsw.navigation.choice import best
from flightsw.programs import midcourse
from flightsw.programs.midcourse import NAVIGATION, NAVIGATION_DEADLINE_S
from flightsw.programs.plan import PLAN, Action, progress
from flightsw.programs.sighting import request
from hw_model.devices.wiring import Measurement


@job(NAVIGATION, deadline_s=NAVIGATION_DEADLINE_S)
def decide() -> None:
    """Like a correction, a decision is made as soon as nothing more will be learnt before it."""
    point = PLAN[progress.event].item
    burns, sights = apply_rules(point)
    if burns:
        start_correction(DECISIONS[point].correction)
    elif sights:
        request.kind = Measurement.STAR_HORIZON
        request.body = best.body
        request.target = best.star
        midcourse.start_sighting()
    else:
        midcourse.finish_event()


@routine
def start_event(action: Action) -> None:
    if len(DECISIONS) and action == Action.DECIDE:
        start(decide)
    else:
        midcourse.start_event(action)


@routine
def start_correction(row: int) -> None:
    forget_miss()
    midcourse.start_correction(row)


PROGRAM = (
    Program("moon-auto", (*midcourse.ACTIVITIES, decide))
    .replacing(midcourse.start_event, start_event)
    .replacing(midcourse.start_correction, start_correction)
)
