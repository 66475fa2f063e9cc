"""Time, and asking for things to be done.

A job's timer is the clock's alarm, set for the earliest of them. A task must not wait for job
code, so shortly before its time it is armed: its time becomes a reading of the scaler, and from
there on the fine timer and the interrupt do the rest.

A routine that atomic code calls as well as jobs is atomic itself, or it would be compiled twice.
"""

from flightsw.executive.primitives import latch_clock, scaler, set_attention, set_fine_timer
from flightsw.executive.state import (
    CYCLE_TIME_S,
    CYCLES_PER_TICK,
    YES,
    Instant,
    following,
    schedule,
    status,
    wrapped,
)
from flightsw.language import atomic, read, routine
from flightsw.language.intrinsics import activities, number_of, running_priority
from flightsw.language.routines import INTERRUPT_PRIORITY, Activity
from hw_model.devices.wiring import CLOCK_TIME

ARMING_TICKS = 6400
"""How long before its time a task is armed: job code may go this long without a loop head."""


@atomic
def now() -> Instant:
    """The clock's time, without the jumps that it is known to have made."""
    status.clock_tick = wrapped(latch_clock())
    return last_time()


@atomic
def last_time() -> Instant:
    """What `now()` last gave, to the executive or to a job. It is no older than the running job."""
    return from_device(read(CLOCK_TIME))


@atomic
def from_device(time: Instant) -> Instant:
    """A time that a device has stamped, as `now()` would have given it."""
    if schedule.clock_jumps:
        return time - schedule.clock_ahead_s
    return time


@atomic
def for_device(time: Instant) -> Instant:
    """A time as a device must be told it."""
    if schedule.clock_jumps:
        return time + schedule.clock_ahead_s
    return time


@routine
def clock_jumps() -> int:
    """Changes with each jump. What a device stamped before one cannot be trusted after it."""
    return schedule.clock_jumps


@routine
def start(activity: Activity) -> None:
    """Run a job or task as soon as its priority allows."""
    if running_priority() == INTERRUPT_PRIORITY:
        signal(number_of(activity))
    else:
        start_at(activity, now())


@atomic
def start_at(activity: Activity, time: Instant) -> None:
    """Run a job or task at a time by the clock, in place of any time set before."""
    cancel(activity)
    number = number_of(activity)
    schedule.due[number] = time
    if is_task(number):
        schedule.ticket[number] = following(status.signals[number])
        arm_if_near(number, now())
    else:
        schedule.ticket[number] = YES


@atomic
def cancel(activity: Activity) -> None:
    """Clear the timer of a job or task; a periodic one stops."""
    number = number_of(activity)
    if is_task(number):
        status.busy[number] = 0
    elif status.busy[number] == YES:
        schedule.unfinished[number] = YES
    schedule.ticket[number] = 0
    set_attention(1)


@routine
def stay_awake(until: Instant) -> None:
    """Keep out of standby, where pulses and interrupts are lost, until a time."""
    schedule.awake_until = until


@routine
def signal(number: int) -> None:
    """Start a job or task from an interrupt."""
    status.tick[number] = scaler()
    if is_task(number):
        status.busy[number] = YES
    else:
        status.signals[number] = following(status.signals[number])
        set_attention(1)


@routine
def arm_if_near(number: int, time: Instant) -> None:
    """Hand a task to the fine timer. `time` is the last reading of the clock."""
    ahead_s: float = schedule.due[number] - time
    ticks = ahead_s * (1 / (CYCLES_PER_TICK * CYCLE_TIME_S.value))
    if ticks < ARMING_TICKS + 1000:
        status.tick[number] = wrapped(status.clock_tick + round(max(ticks, -ARMING_TICKS)))
        status.busy[number] = YES
        set_fine_timer(0)


@routine
def is_task(number: int) -> bool:
    found = False
    for activity in activities():
        if activity.priority == INTERRUPT_PRIORITY and number == number_of(activity):
            found = True
    return found
