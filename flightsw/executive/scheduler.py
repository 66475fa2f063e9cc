"""Which job runs next, and what the computer does when none does.

Jobs nest: one that is preempted waits inside a call of `dispatch`. Each routine is compiled for
each priority that calls it, with only the jobs above that priority, so there is no stack.
"""

from typing import Annotated

from flightsw.executive.alarms import JOB_SHED, RECORDS_CORRUPT, alarm
from flightsw.executive.jobs import retire, run
from flightsw.executive.primitives import (
    attention,
    records_changed,
    scaler,
    set_attention,
    set_defaults,
    set_fine_timer,
)
from flightsw.executive.recovery import report_restart, restart_point, restore
from flightsw.executive.state import (
    ACTIVITIES,
    ASLEEP,
    AWAKE,
    COUNTED,
    CYCLE_TIME_S,
    CYCLES_PER_TICK,
    NEVER_S,
    NONE,
    STANDBY,
    YES,
    Instant,
    following,
    is_yes,
    schedule,
    status,
    wrapped,
)
from flightsw.executive.timekeeping import checked_time
from flightsw.executive.timers import ARMING_TICKS, arm_if_near, for_device, is_task, now, start
from flightsw.language import Format, Record, atomic, read, routine, write
from flightsw.language.intrinsics import activities, number_of, running_priority
from flightsw.language.routines import IDLE_PRIORITY, INTERRUPT_PRIORITY
from hw_model.devices import wiring

CLOCK_QUANTUM_S = 2.0**wiring.TIME_QUANTUM_LOG2
LEAST_STANDBY_TICKS = 6400

Lead = Annotated[float, Format(14, 2, "s")]
"""How early the computer wakes."""

SHEDDING = INTERRUPT_PRIORITY
"""Dropping a job goes before running any."""


class Scan(Record, saved=False):
    """The findings of the last look at the schedule."""

    time: Instant
    chosen: int
    priority: int
    since: Instant
    """When the chosen job became due."""
    wake: Instant
    """When to look again, if `wakes`."""
    wakes: bool
    may_sleep: bool


scan = Scan()


@atomic
def boot() -> None:
    """Power-up, waking and a restart all begin here."""
    began = scaler()
    restarted = status.power == AWAKE
    status.power = AWAKE
    for number in range(ACTIVITIES.value):
        if not restarted or not is_task(number):
            status.busy[number] = 0
    if restarted:
        report_restart()
        set_fine_timer(0)  # An armed task, a cutoff perhaps, does not wait for the records.
    status.may_commit = True
    status.overloaded = False
    if not restore():
        set_defaults()
        for each in activities():
            if each.at_power_up:
                start(each)
        restart_point()
    elif not restarted:
        # Nothing was waiting at standby, so a difference here is a flipped bit.
        for each in activities():
            if each.priority != INTERRUPT_PRIORITY:
                status.signals[number_of(each)] = schedule.served[number_of(each)]
    status.boot_ticks = wrapped(scaler() - began)
    set_attention(1)


@atomic
def work() -> None:
    """Run every job that is ready; then go to standby, or back to the kernel's idle loop."""
    if records_changed():
        alarm(RECORDS_CORRUPT, 0)
        restore()
    status.may_commit = True
    scan.time = checked_time()
    if choose():
        run_chosen_jobs()
    status.overloaded, status.undone = False, False
    if STANDBY.value:
        stand_by_if_idle()
    set_alarm()


@atomic
def dispatch() -> None:
    """Run the jobs that are ready above the running priority."""
    for each in activities():
        if running_priority() < each.priority < INTERRUPT_PRIORITY:
            if choose_now():
                run_chosen_jobs()
            return
    # No job can preempt this one, so the rest is not compiled; tasks are still armed.
    set_attention(0)
    if any_task_is_set():
        choose_now()


@routine
def run_chosen_jobs() -> None:
    outer_may_commit = status.may_commit
    if running_priority() != IDLE_PRIORITY and outer_may_commit:
        status.may_commit = not records_changed()
    while True:
        number, began = scan.chosen, scan.time
        signals = status.signals[number]
        status.alone, status.trials, status.watching = running_priority() == IDLE_PRIORITY, 0, False
        shed = scan.priority == SHEDDING
        if shed:
            alarm(JOB_SHED, number)
        else:
            run(number, scan.since, began)
        schedule.served[number] = signals
        retire(number, began)
        if running_priority() == IDLE_PRIORITY and not status.may_commit:
            restore()  # It failed `check_records`, and is now due again.
            status.may_commit = True
        elif not shed:  # Shedding must save time, so it goes with the next commit.
            restart_point()
        if not choose_now():
            break
    if shed:
        restart_point()
    status.may_commit = outer_may_commit


@routine
def choose_now() -> bool:
    scan.time = now()
    return choose()


@routine
def choose() -> bool:
    """Find the job to run at `scan.time`, arm tasks, and set the alarm for what is not yet due."""
    set_attention(0)
    scan.chosen = NONE
    scan.priority = running_priority()
    scan.wakes = False
    scan.may_sleep = True
    for each in activities():
        if each.priority == INTERRUPT_PRIORITY:
            consider_task(number_of(each))
        elif each.priority > running_priority() and each.sheddable:
            shed = is_to_be_shed(number_of(each), each.deadline_s.value)
            consider_job(number_of(each), SHEDDING if shed else each.priority)
        elif each.priority > running_priority():
            consider_job(number_of(each), each.priority)
    if scan.chosen != NONE or running_priority() != IDLE_PRIORITY:  # Else standby may save it.
        set_alarm()
    return scan.chosen != NONE


@routine
def look_again(time: Instant) -> None:
    if not scan.wakes or time < scan.wake:
        scan.wake, scan.wakes = time, True


@routine
def set_alarm() -> None:
    if scan.wakes:
        set_wake_time(scan.wake)
        write(wiring.CLOCK_SET_ALARM, 0)


@routine
def set_wake_time(time: Instant) -> None:
    """The time may be finer than the clock, which must not come back a fraction too soon."""
    quantum_s: Instant = CLOCK_QUANTUM_S
    write(wiring.CLOCK_WAKE_TIME, for_device(time + quantum_s))


@routine
def consider_job(number: int, priority: int) -> None:
    if not may_be_wanted(number):
        return
    since = time_due(number)
    if since > scan.time:
        look_again(since)
    elif priority > scan.priority or (
        priority == scan.priority and scan.chosen != NONE and since < scan.since
    ):
        scan.chosen, scan.priority, scan.since = number, priority, since


@routine
def is_to_be_shed(number: int, deadline_s: Instant) -> bool:
    if not may_be_wanted(number):
        return False
    return bool(status.overloaded or 0 < deadline_s < scan.time - time_due(number))


@routine
def may_be_wanted(number: int) -> bool:
    if status.busy[number] == YES:
        return False
    if schedule.ticket[number] or schedule.unfinished[number]:
        return True
    return bool(status.signals[number] != schedule.served[number])


@routine
def time_due(number: int) -> Instant:
    """Never, if only a flipped bit makes the job seem wanted."""
    signals = status.signals[number]
    if is_yes(schedule.unfinished[number]):
        return scan.time
    if signals != schedule.served[number] and signals & COUNTED == COUNTED:
        ticks = max(wrapped(status.clock_tick - status.tick[number]), 0)
        return scan.time - ticks * (CYCLES_PER_TICK * CYCLE_TIME_S.value)
    return schedule.due[number] if is_yes(schedule.ticket[number]) else NEVER_S


@routine
def any_task_is_set() -> bool:
    found = False
    for each in activities():
        if each.priority == INTERRUPT_PRIORITY:
            ticket = schedule.ticket[number_of(each)]
            found = found or (ticket != 0 and ticket != status.signals[number_of(each)])
    return found


@routine
def consider_task(number: int) -> None:
    if status.busy[number] != YES and schedule.ticket[number] == following(status.signals[number]):
        arming: Instant = schedule.due[number] - ARMING_TICKS * CYCLES_PER_TICK * CYCLE_TIME_S.value
        if arming > scan.time:
            look_again(arming)
        else:
            arm_if_near(number, scan.time)
    if status.busy[number] == YES:
        scan.may_sleep = False


@routine
def stand_by_if_idle() -> None:
    for each in activities():
        if (
            each.on is not None
            and each.on.status_port is not None
            and read(each.on.status_port) == each.on.busy
        ):
            return
    if not scan.may_sleep:
        return
    if schedule.awake_until > scan.time:
        look_again(schedule.awake_until)
        return
    if not scan.wakes:
        scan.wake = NEVER_S
    wait_s: Instant = scan.wake - scan.time
    if wait_s > LEAST_STANDBY_TICKS * CYCLES_PER_TICK * CYCLE_TIME_S.value:
        # The next boot will take as long as the last. The limits are for a flipped bit.
        ticks = max(0, min(status.boot_ticks, LEAST_STANDBY_TICKS // 2))
        early_s: Lead = ticks * (CYCLES_PER_TICK * CYCLE_TIME_S.value)
        set_wake_time(scan.wake - early_s)
        if not attention():  # Asked last: the awaited interrupt may have come since the scan.
            status.power = ASLEEP
            write(wiring.CLOCK_STANDBY, 0)
