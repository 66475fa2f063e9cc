"""Commits of the saved records to two checked copies, and their restoring after a restart."""

from flightsw.executive.alarms import (
    COPY_CORRUPT,
    RECORDS_CORRUPT,
    RESTART,
    RESTART_LOOP,
    RUNS_DIFFER,
    STATE_LOST,
    alarm,
)
from flightsw.executive.events import Committing, Event, Restored
from flightsw.executive.primitives import (
    Copy,
    load_copy,
    records_repeat,
    restart_cause,
    store_copy,
    trace,
)
from flightsw.executive.state import CHECKS_RECORDS, HALF_TURN, RUNS_TWICE, schedule, status
from flightsw.language import Alarm, atomic, routine, send, write
from hw_model.devices.wiring import ACTUATORS, CLOCK_SHUTDOWN, CLOCK_SHUTDOWN_CAUSE

FIRST, SECOND = 0, 1
MOST_CRASHES = 5
MOST_TRIALS = 5


@atomic
def restart_point() -> None:
    """Commit the saved records and the timers. After a restart the job runs again from its top.

    It does nothing while a preempted job has changes of its own in the records, since those are
    not ready to be committed: the two jobs are then one transaction.
    """
    if status.may_commit:
        schedule.commits = (schedule.commits + 1) & (HALF_TURN - 1)
        send(Committing(number=schedule.commits))
        store_copy(FIRST)
        store_copy(SECOND)
        status.crashes = 0


@atomic
def confirmed() -> bool:
    """Whether the work since the last commit has given the same records twice in a row.

    If not, it is undone and the caller must do it again. Work that reads the time never agrees
    with itself, and a job that shares its transaction with another is taken on trust.
    """
    if not RUNS_TWICE.value:
        return True
    repeats = records_repeat()
    if status.trials and not repeats and status.alone:
        alarm(RUNS_DIFFER, status.trials)
    status.trials += 1
    if (repeats and status.trials > 1) or status.trials >= MOST_TRIALS or not status.alone:
        status.trials = 0
        return True
    restore()
    return False


@atomic
def watch_records() -> None:
    """Begin long work that changes no saved record, unless such work is under way.

    `check_records` must follow, before any is changed. Once a job has been undone, work is taken on
    trust until the computer is idle. So is a job that shares its transaction with another.
    """
    if CHECKS_RECORDS.value and not RUNS_TWICE.value and not status.watching:
        status.watching = status.alone and not status.undone
        if status.watching:
            records_repeat()


@atomic
def check_records() -> None:
    """End the watch, if there is one. If the records have changed, the job is undone at its end."""
    if CHECKS_RECORDS.value and not RUNS_TWICE.value and status.watching:
        status.watching = False
        if not records_repeat():
            alarm(RECORDS_CORRUPT, 0)
            status.may_commit, status.undone = False, True


@routine
def restore() -> bool:
    """Go back to the last commit, and mend a copy that needs it. False if there has been none."""
    second = load_copy(SECOND)
    second_commits = schedule.commits
    first = load_copy(FIRST)
    if first == Copy.CORRUPT:
        alarm(COPY_CORRUPT, FIRST)
    if second == Copy.CORRUPT:
        alarm(COPY_CORRUPT, SECOND)

    # The good copy is never rewritten, so another restart in here loses nothing.
    if first == Copy.GOOD:
        if second != Copy.GOOD or second_commits != schedule.commits:
            store_copy(SECOND)
    elif load_copy(SECOND) == Copy.GOOD:
        store_copy(FIRST)
    elif second == Copy.EMPTY:
        return False
    else:
        give_up(STATE_LOST)
    send(Restored(number=schedule.commits))
    return True


@routine
def report_restart() -> None:
    cause = restart_cause()
    alarm(RESTART, cause)
    if cause:
        status.crashes += 1
        if status.crashes == MOST_CRASHES:
            give_up(RESTART_LOOP)


@routine
def give_up(reason: Alarm) -> None:
    """Switch the actuators off and end the program. The flight fails, for this reason."""
    for actuator in ACTUATORS:
        write(actuator, 0)
    alarm(reason, 0)
    write(CLOCK_SHUTDOWN_CAUSE, int(reason))
    shut_down()


@routine
def shut_down() -> None:
    """End the program."""
    trace(Event.HALTED, 0)
    write(CLOCK_SHUTDOWN, 0)
