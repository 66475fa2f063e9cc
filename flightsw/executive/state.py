"""What the executive keeps, and the constants that its parts share."""

from typing import Annotated

from flightsw.language import Format, Integers, Record, Setting, Vector, atomic, routine
from flightsw.language.program import ACTIVITIES as ACTIVITIES
from flightsw.language.program import CYCLE_TIME_S as CYCLE_TIME_S

STANDBY = Setting("standby", True)
"""Whether the computer switches off between events. Follows from `program.standby`."""
RUNS_TWICE = Setting("runs_twice", False)
"""Whether `confirmed()` has work done twice, to catch a bit that flips during it. A program that
never calls it refuses this setting."""
CHECKS_RECORDS = Setting("checks_records", False)
"""Whether the bundled coast and filter check the saved records for a flipped bit as they work. The
default is true, unless the program replaces a routine by one of your own, which might change them.
"""
CLOCK_TOLERANCE = Setting("clock_tolerance", 1e-4, limits=(0, 1))
"""The seconds in a second that the clock may drift from the scaler before `clock_jumped` is raised.
The default rises to ten times the assumed drift, if that is more."""

CYCLES_PER_TICK = 80 / 3
"""The scaler ticks 3,200 times a second on the real computer, and more slowly on a slower one."""
HALF_TURN = 8192
"""The scaler's low word goes round in twice this many ticks."""

NEVER_S = 2.5e8
NONE = -1
"""In place of an activity's number."""
YES = 0o12525
"""Truth, for the flags that no flipped bit may turn on."""
COUNTED = 0b11
"""These bits are set in every count but the first, which is zero."""
AWAKE, ASLEEP = 1, 2

# Not the language's `Time`, which a precision study may shorten.
Instant = Annotated[float, Format(28, 3, "s")]
Instants = Annotated[Vector, Format(28, 3, "s", shape=(ACTIVITIES,))]
Words = Annotated[Integers, Format(shape=(ACTIVITIES,))]


class Schedule(Record):
    """What is to be done. It is committed, and rolled back, with the program's records."""

    due: Instants
    ticket: Words
    """While the timer is set: for a job YES, for a task the count that follows its `signals`."""
    served: Words
    """The last of a job's `signals` that it has dealt with."""
    unfinished: Words
    """YES if a job's timer changed while it ran, and so no longer says that it must run."""
    awake_until: Instant
    commits: int
    clock_jumps: int
    clock_ahead_s: Instant
    """The sum of those jumps."""


class Status(Record, saved=False):
    """What has happened, which a restart must not undo. Interrupts write only here."""

    busy: Words
    """YES while a job is running or preempted, or a task is armed."""
    signals: Words
    """For a job, a count of the interrupts that asked for it; for a task, its last used ticket."""
    tick: Words
    """The scaler when a job was signalled, or when an armed task is due."""
    clock_tick: int
    """The scaler at the last reading of the clock."""
    vector: int
    """The interrupt being served."""
    may_commit: bool
    """No preempted job has changed the saved records, and no bit is known to have flipped there."""
    overloaded: bool
    """A deadline has been missed since the computer was last idle."""
    power: int
    """What the next boot will have come from: zero at power-up, AWAKE or ASLEEP."""
    boot_ticks: int
    """How long the last boot took, to check and restore the records."""
    crashes: int
    """Restarts by the hardware alarms since the last commit."""
    watching: bool
    """The running job is between `watch_records` and `check_records`, and is still alone."""
    undone: bool
    """A job has failed `check_records` since the computer was last idle."""
    alone: bool
    """The running job has neither preempted another nor been preempted."""
    trials: int
    """How often it has done the work that it wants confirmed."""


schedule = Schedule()
status = Status()


@routine
def is_yes(flag: int) -> bool:
    """Tells YES from zero, even if either has a flipped bit."""
    return flag & 0o77 != 0 and flag & 0o7700 != 0


@routine
def following(count: int) -> int:
    """The next in a sequence of counts, by a step that no flipped bit makes."""
    return ((count + 1236) & (HALF_TURN - 1)) | COUNTED


@atomic
def wrapped(ticks: int) -> int:
    """A sum or difference of scaler readings, brought back within half a turn."""
    if ticks >= HALF_TURN:
        return ticks - HALF_TURN - HALF_TURN
    if ticks < -HALF_TURN:
        return ticks + HALF_TURN + HALF_TURN
    return ticks
