"""What happens inside an interrupt: jobs are signalled, and tasks that are due are run."""

from flightsw.executive.alarms import DEADLINE_MISSED, alarm
from flightsw.executive.events import Event
from flightsw.executive.primitives import scaler, set_attention, set_fine_timer, trace
from flightsw.executive.state import (
    CYCLE_TIME_S,
    CYCLES_PER_TICK,
    HALF_TURN,
    YES,
    following,
    status,
    wrapped,
)
from flightsw.executive.timers import signal
from flightsw.language import routine
from flightsw.language.intrinsics import activities, number_of
from flightsw.language.routines import INTERRUPT_PRIORITY


@routine
def serve_interrupt() -> None:
    for each in activities():
        if each.on is not None and status.vector == each.on.vector:
            signal(number_of(each))

    soonest = HALF_TURN
    for each in activities():
        if each.priority == INTERRUPT_PRIORITY and status.busy[number_of(each)] == YES:
            ticks_left = wrapped(status.tick[number_of(each)] - scaler())
            if ticks_left <= 1:  # The fine timer counts every other tick.
                trace(Event.BEGAN + number_of(each), -ticks_left)
                each()
                end_task(
                    number_of(each),
                    round(each.period_s.value / (CYCLES_PER_TICK * CYCLE_TIME_S.value)),
                    min(
                        round(each.deadline_s.value / (CYCLES_PER_TICK * CYCLE_TIME_S.value)),
                        HALF_TURN,
                    ),
                )
                ticks_left = 1  # Look again: time has passed, and it may have started another.
            soonest = min(soonest, ticks_left)
    if soonest < HALF_TURN:
        set_fine_timer((soonest - 1) >> 1)


@routine
def end_task(number: int, period_ticks: int, deadline_ticks: int) -> None:
    if deadline_ticks > 0 and wrapped(scaler() - status.tick[number]) > deadline_ticks:
        alarm(DEADLINE_MISSED, number)
    if period_ticks > 0:
        status.tick[number] = wrapped(status.tick[number] + period_ticks)
    else:
        status.signals[number] = following(status.signals[number])
        status.busy[number] = 0
        set_attention(1)
    trace(Event.ENDED + number, 0)
