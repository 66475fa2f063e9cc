"""What happens inside an interrupt: jobs are signalled, and tasks that are due are run."""

import math

from flightsw.executive.alarms import DEADLINE_MISSED, alarm
from flightsw.executive.events import Event
from flightsw.executive.primitives import scaler, set_attention, set_fine_timer, trace, wait_for
from flightsw.executive.state import (
    CYCLE_TIME_S,
    CYCLES_PER_TICK,
    HALF_TURN,
    NONE,
    YES,
    schedule,
    status,
    wrapped,
)
from flightsw.executive.timers import signal
from flightsw.language import routine
from flightsw.language.intrinsics import activities, number_of
from flightsw.language.routines import INTERRUPT_PRIORITY

EARLY_TICKS = 20
"""The fine timer comes this early, and the rest is waited out, so that a task is on time however
long the way to it is."""


@routine
def serve_interrupt() -> None:
    for each in activities():
        if each.on is not None and status.vector == each.on.vector:
            signal(number_of(each))
    while True:
        first, ticks_left = first_armed()
        if first == NONE:
            return
        if ticks_left > EARLY_TICKS:
            set_fine_timer((ticks_left - EARLY_TICKS) >> 1)
            return
        run_task(first)


@routine
def first_armed() -> tuple[int, int]:
    """The armed task that is due soonest, and the ticks until then."""
    first, soonest = NONE, HALF_TURN
    tick = scaler()
    for each in activities():
        if each.priority == INTERRUPT_PRIORITY and status.busy[number_of(each)] == YES:
            ticks_left = wrapped(status.tick[number_of(each)] - tick)
            if ticks_left < soonest:
                first, soonest = number_of(each), ticks_left
    return first, soonest


@routine
def run_task(number: int) -> None:
    for each in activities():
        if each.priority == INTERRUPT_PRIORITY and number == number_of(each):
            trace(Event.BEGAN + number_of(each), wait_for(status.tick[number_of(each)]))
            each()
            end_task(
                number,
                round(each.period_s.value / (CYCLES_PER_TICK * CYCLE_TIME_S.value)),
                math.ceil(
                    min(each.deadline_s.value / (CYCLES_PER_TICK * CYCLE_TIME_S.value), HALF_TURN)
                ),
            )


@routine
def end_task(number: int, period_ticks: int, deadline_ticks: int) -> None:
    # Side by side, so that the computer and the ground take the same moment for the end.
    ended = scaler()
    trace(Event.ENDED + number, 0)
    if deadline_ticks > 0 and wrapped(ended - status.tick[number]) > deadline_ticks:
        alarm(DEADLINE_MISSED, number)
    if period_ticks > 0:
        status.tick[number] = wrapped(status.tick[number] + period_ticks)
    else:
        status.signals[number] = schedule.ticket[number]
        status.busy[number] = 0
        set_attention(1)
