"""The keys, and scripts that type them."""

import heapq
import itertools
import math
import re
from collections.abc import Callable
from enum import IntEnum
from functools import partial

from hw_model.board import Interrupt
from hw_model.computer import Computer
from hw_model.errors import InputError

KEY_INTERRUPTS = {0o15: Interrupt(0o4024), 0o16: Interrupt(0o4030)}
"""The channels of the main and the navigation keyboard."""

_SCRIPT_GAP_S = 0.3
_LIVE_GAP_S = 0.1
_PROCEED_HELD_S = 0.25
PROCEED_CHANNEL = 0o32
PROCEED_BIT = 1 << 13


class Key(IntEnum):
    """A key and its code. PRO has none: it is a switch on a wire of its own."""

    ONE, TWO, THREE, FOUR, FIVE, SIX, SEVEN, EIGHT, NINE = range(1, 10)
    ZERO = 16
    VERB = 17
    RSET = 18
    KEY_REL = 25
    PLUS = 26
    MINUS = 27
    ENTR = 28
    CLR = 30
    NOUN = 31
    PRO = -1


_WORDS = Key.VERB, Key.NOUN, Key.ENTR, Key.RSET, Key.CLR, Key.KEY_REL, Key.PRO
KEY_BY_CHARACTER = (
    {str(digit): Key(digit or Key.ZERO) for digit in range(10)}
    | {"+": Key.PLUS, "-": Key.MINUS}
    | {key.name[0]: key for key in _WORDS}
)
_SPELLINGS = {key.name.replace("_", ""): key for key in _WORDS} | KEY_BY_CHARACTER
_SPELLING = re.compile("|".join(map(re.escape, _SPELLINGS)) + "|.")


def parse_keys(script: str) -> list[tuple[float, Key]]:
    """The second of each key in a script such as `3:V36E,9:PRO`; a group's are 0.3 s apart."""
    presses = []
    for group in script.split(",") if script.strip() else ():
        when, _, typed = group.partition(":")
        try:
            start_s = float(when)
        except ValueError:
            start_s = math.nan
        if not 0 <= start_s < 1e12 or not typed.strip():
            raise InputError(f"keys '{group}': write SECONDS:KEYS, as in 3:V36E,9:V35E")
        for place, name in enumerate(_SPELLING.findall("".join(typed.upper().split()))):
            if name not in _SPELLINGS:
                raise InputError(
                    f"keys '{group}': there is no key {name}; use the digits, + and -, "
                    "V(ERB), N(OUN), E(NTR), R(SET), C(LR), K(EYREL) and P(RO)"
                )
            presses.append((start_s + place * _SCRIPT_GAP_S, _SPELLINGS[name]))
    return presses


class Keyboard:
    """Holds key presses until their cycle. Run the computer to `next_cycle`, then `deliver`."""

    def __init__(self, computer: Computer) -> None:
        self._computer = computer
        self._cycle_time_s = computer.profile.cycle_time_s
        self._waiting: list[tuple[int, int, Callable[[], None]]] = []
        self._serial = itertools.count()
        self._free_s = 0.0

    @property
    def next_cycle(self) -> int | None:
        return self._waiting[0][0] if self._waiting else None

    def press(self, code: int, at_s: float | None = None, channel: int = 0o15) -> None:
        """Press a key at a time since power-up, or else as soon as the program can take it.

        The channel holds one code, so keys that arrive in a burst are spaced out.
        """
        if at_s is None:
            at_s = max(self._computer.cycle * self._cycle_time_s, self._free_s)
            self._free_s = at_s + _LIVE_GAP_S + _PROCEED_HELD_S * (code == Key.PRO)
        if code == Key.PRO:
            switch = partial(self._computer.set_input, PROCEED_CHANNEL, mask=PROCEED_BIT)
            self._at(at_s, partial(switch, 0))
            self._at(at_s + _PROCEED_HELD_S, partial(switch, PROCEED_BIT))
        else:
            self._at(at_s, partial(self._computer.set_input, channel, code))
            self._at(at_s, partial(self._computer.interrupt, KEY_INTERRUPTS[channel]))

    def deliver(self) -> None:
        """Act on everything that is due."""
        while self._waiting and self._waiting[0][0] <= self._computer.cycle:
            heapq.heappop(self._waiting)[2]()

    def _at(self, time_s: float, action: Callable[[], None]) -> None:
        cycle = round(time_s / self._cycle_time_s)
        heapq.heappush(self._waiting, (cycle, next(self._serial), action))
