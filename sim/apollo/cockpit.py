"""What the crew can see and touch: the computer's display and keys, and the sextant's wires."""

from collections.abc import Mapping
from typing import Any

from hw_model.board import Port
from hw_model.computer import Computer
from hw_model.dsky import Display, Key, Readout
from hw_model.dsky.display import LAMP_CHANNEL
from hw_model.dsky.keyboard import KEY_INTERRUPTS, PROCEED_BIT, PROCEED_CHANNEL
from hw_model.words import from_word
from sim.apollo.comanche import TRUNNION, trunnion_counts
from sim.apollo.erasable import WORD_BITS

_KEY_CHANNEL, _MARK_CHANNEL = KEY_INTERRUPTS
_MARK_BIT = 1 << 5
_FLASH_BIT, _ACTIVITY_BIT = 1 << 5, 1 << 1
_CYCLES_PER_COUNT = 2
"""A count steals a cycle, and a computer that is left none restarts."""


class Cockpit:
    def __init__(self, computer: Computer) -> None:
        self.computer = computer
        self.busy_cycles = 0
        """For how long COMP ACTY has been lit, which it is while a job runs, up to `_changed`."""
        self._lit, self._changed = False, 0
        self._display = Display()
        self._also_listening = computer.on_channel
        computer.on_channel = self._follow

    def _follow(self, cycle: int, channel: int, bits: int) -> None:
        self._display.write(channel, bits)
        if channel == LAMP_CHANNEL and bool(bits & _ACTIVITY_BIT) != self._lit:
            self.busy_cycles += self._lit * (cycle - self._changed)
            self._lit, self._changed = not self._lit, cycle
        if self._also_listening:
            self._also_listening(cycle, channel, bits)

    @property
    def readout(self) -> Readout:
        return self._display.readout

    @property
    def prompt(self) -> str:
        """Such as "V06N49", if the verb and the noun flash to ask for an answer."""
        if not self.computer.channel(LAMP_CHANNEL) & _FLASH_BIT:
            return ""
        readout = self.readout
        return f"V{readout.verb}N{readout.noun}".removesuffix("N  ")

    def press(self, key: Key) -> None:
        self.computer.set_input(_KEY_CHANNEL, key)
        self.computer.interrupt(KEY_INTERRUPTS[_KEY_CHANNEL])

    def hold_proceed(self, held: bool) -> None:
        self.computer.set_input(PROCEED_CHANNEL, 0 if held else PROCEED_BIT, PROCEED_BIT)

    def hold_mark(self, held: bool) -> None:
        self.computer.set_input(_MARK_CHANNEL, _MARK_BIT * held)
        if held:
            self.computer.interrupt(KEY_INTERRUPTS[_MARK_CHANNEL])

    def turn_sextant(self, angle_rad: float) -> int:
        """Pulse the trunnion counter to an angle. Returns the cycles that this will take."""
        half = 1 << WORD_BITS - 1
        counts = trunnion_counts(angle_rad) - self.computer.peek(TRUNNION.address)
        counts = (counts + half) % (2 * half) - half
        cycles = _CYCLES_PER_COUNT * abs(counts)
        self.computer.pulse(TRUNNION, counts, cycles)
        return cycles

    def read(self, port: Port[Any]) -> float:
        """What a device last answered. The rope knows nothing of those channels."""
        digits = [from_word(self.computer.channel(each), WORD_BITS) for each in port.channels]
        return port.decode(digits)[0]

    def snapshot(self) -> dict[str, Any]:
        relays = list(self._display.rows.values())
        return {"relays": relays, "activity": [self.busy_cycles, self._lit, self._changed]}

    def restore(self, snapshot: Mapping[str, Any]) -> None:
        self._display.rows = {bits >> 11: bits for bits in snapshot["relays"]}
        self.busy_cycles, self._lit, self._changed = snapshot["activity"]
