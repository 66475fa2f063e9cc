"""What the executive tells the ground, beside its alarms.

The TRACE channel carries pairs of digits, each pair written with interrupts held off: an `Event`
plus an activity's number, or an alarm's code negated, and then a detail. The RECORDER channel
carries messages, which take too long for that and so are sent by jobs alone.
"""

from enum import IntEnum

from flightsw.language import Telemetry

BOOTED = -0o37777
"""A lone digit on TRACE, at each power-up, wake and restart. What it cuts short is void."""

MAX_ACTIVITIES = 256
LAST_PROGRAM_CODE = 16000
"""The codes of alarms and of messages above this are kept for `flightsw` itself."""


class Event(IntEnum):
    WAITED = 1 * MAX_ACTIVITIES
    """Before BEGAN, if the wait was long: its whole half turns of the scaler."""
    BEGAN = 2 * MAX_ACTIVITIES
    """The detail is the ticks since it was due."""
    ENDED = 3 * MAX_ACTIVITIES
    BANK = 4 * MAX_ACTIVITIES
    """Before an arithmetic alarm, whose detail is a return address: FB, with its top bit
    in place of an activity's number."""
    HALTED = 5 * MAX_ACTIVITIES


class Committing(Telemetry, code=LAST_PROGRAM_CODE + 1):
    """The messages so far belong to this commit."""

    number: int


class Restored(Telemetry, code=LAST_PROGRAM_CODE + 2):
    """The messages since this commit are of work that has been undone."""

    number: int
