"""One run of a job: its trace for the ground, its deadline, and its timer afterwards."""

from typing import Annotated

from flightsw.executive.alarms import DEADLINE_MISSED, JOB_SHED, alarm
from flightsw.executive.events import Event
from flightsw.executive.primitives import scaler, trace
from flightsw.executive.state import (
    CYCLE_TIME_S,
    CYCLES_PER_TICK,
    HALF_TURN,
    NEVER_S,
    YES,
    Instant,
    is_yes,
    schedule,
    status,
    wrapped,
)
from flightsw.executive.timekeeping import Ticks, ticks_since, whole_count
from flightsw.executive.timers import now
from flightsw.language import Format, routine
from flightsw.language.intrinsics import activities, number_of, running_priority
from flightsw.language.routines import INTERRUPT_PRIORITY

SCALER_ERROR_TICKS = 8
LONGEST_WAIT_TICKS = float(HALF_TURN**2)
"""A job that has waited longer is traced as if it had waited so long."""

Wait = Annotated[float, Format(28, 2)]
"""In ticks."""


@routine
def run(number: int, since: Instant, began: Instant) -> None:
    """The job has been due `since`, and `began` is the last reading of the clock."""
    waited_s: Instant = began - since
    due = trace_beginning(number, waited_s)
    status.busy[number] = YES
    deadline_s = NEVER_S
    safe: Ticks = LONGEST_WAIT_TICKS
    for each in activities():
        if running_priority() < each.priority < INTERRUPT_PRIORITY and number == number_of(each):
            each()
            if 0 < each.deadline_s.value < NEVER_S:
                deadline_s = each.deadline_s.value
                safe = min(
                    each.deadline_s.value / (2 * CYCLES_PER_TICK * CYCLE_TIME_S.value),
                    LONGEST_WAIT_TICKS,
                )
            break  # A bit of `number` may have flipped meanwhile, and must start no other job.
    # The scaler is quicker to read than the clock, but coarser: it serves for half the time.
    ticks: Ticks = ticks_since(due) + SCALER_ERROR_TICKS
    if ticks > safe and now() - since > deadline_s:
        alarm(DEADLINE_MISSED, number)
        status.overloaded = True
    status.busy[number] = 0
    trace(Event.ENDED + number, 0)


@routine
def trace_beginning(number: int, waited_s: float) -> Ticks:
    """Returns the scaler's count when the job was due."""
    ticks: Wait = min(waited_s * (1 / (CYCLES_PER_TICK * CYCLE_TIME_S.value)), LONGEST_WAIT_TICKS)
    due: Ticks = whole_count(status.clock_tick) - ticks
    if ticks >= HALF_TURN:
        half_turns = int(ticks / HALF_TURN)
        trace(Event.WAITED + number, half_turns)
        ticks -= half_turns * float(HALF_TURN)
    trace(Event.BEGAN + number, round(ticks) + wrapped(scaler() - status.clock_tick))
    return due


@routine
def retire(number: int, began: Instant) -> None:
    """Clear the timer that started a job, or move it on by a period."""
    if is_yes(schedule.unfinished[number]):
        schedule.unfinished[number] = 0
    elif is_yes(schedule.ticket[number]) and schedule.due[number] <= began:
        for each in activities():
            if each.period_s.value > 0 and number == number_of(each):
                repeat(number, began, each.period_s.value)
                return
        schedule.ticket[number] = 0


@routine
def repeat(number: int, began: Instant, period_s: Instant) -> None:
    schedule.due[number] += period_s
    if schedule.due[number] < began:  # A whole period behind: do not try to catch up.
        alarm(JOB_SHED, number)
        schedule.due[number] = began + period_s
