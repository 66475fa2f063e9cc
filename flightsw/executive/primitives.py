"""The little that the flight language cannot say. Each kernel supplies these."""

from enum import IntEnum
from typing import NoReturn

from flightsw.language.routines import primitive
from hw_model.board import Interrupt

FINE_TIMER = Interrupt(0o4004)


class Copy(IntEnum):
    """What `load_copy` found."""

    EMPTY = 0
    TORN = 1
    """A restart came while it was being written."""
    CORRUPT = 2
    GOOD = 3


def _only_in_flight() -> NoReturn:
    raise TypeError("the executive needs a computer: call it from flight code")


@primitive
def attention() -> int:
    """Not zero if the schedule must be looked at again."""
    _only_in_flight()


@primitive
def set_attention(wanted: int) -> None:
    _only_in_flight()


@primitive
def trace(head: int, detail: int) -> None:
    """Write a pair of digits on TRACE, with nothing between them."""
    _only_in_flight()


@primitive
def scaler() -> int:
    """The scaler's low word, less half a turn."""
    _only_in_flight()


@primitive
def scaler_turns() -> int:
    """The scaler's high word."""
    _only_in_flight()


@primitive
def latch_clock() -> int:
    """Latch the clock, and give `scaler()` for that instant."""
    _only_in_flight()


@primitive
def wait_for(tick: int) -> int:
    """Spin until `scaler()` reaches a tick. Gives about how many ticks ago that was."""
    _only_in_flight()


@primitive
def set_fine_timer(double_ticks: int) -> None:
    """Ask for FINE_TIMER at the first odd tick after this many have gone by."""
    _only_in_flight()


@primitive
def restart_cause() -> int:
    """The bits of the hardware alarms since it was last asked."""
    _only_in_flight()


@primitive
def store_copy(which: int) -> None:
    """Write the saved records to copy 0 or 1, with their checksum."""
    _only_in_flight()


@primitive
def load_copy(which: int) -> Copy:
    """Fill the saved records from copy 0 or 1, whatever its condition."""
    _only_in_flight()


@primitive
def records_changed() -> bool:
    """Whether the saved records differ from the copy that was last stored or loaded."""
    _only_in_flight()


@primitive
def records_repeat() -> bool:
    """Whether the saved records are as they were when this was last asked."""
    _only_in_flight()


@primitive
def set_defaults() -> None:
    """Give the records' fields the values that they are declared to begin with."""
    _only_in_flight()
