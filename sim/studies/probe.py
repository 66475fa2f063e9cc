"""A logic analyser on the computer's wires."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from hw_model.board import Counter, Interrupt, Output
from hw_model.computer import Computer
from hw_model.devices import wiring
from hw_model.profile import Profile
from hw_model.rope import Rope

START = 0o4000
"""The vector of a restart, and of waking."""
VECTORS = range(START + 4, START + 44, 4)
MOST_SWITCHES = 500_000
"""Entries and exits of interrupts that are kept; a long flight without standby has far more."""

_NAMES = {
    START: "restart_or_wake",
    **{3: "software", 7: "timer", 11: "devices", 16: "exception"},  # of hazard3
    0o4004: "time6",
    0o4010: "time5",
    0o4014: "time3",
    0o4020: "time4",
    **{it.vector: name.lower() for name, it in vars(wiring).items() if isinstance(it, Interrupt)},
}
_RESUME = 0


def interrupt_name(vector: int) -> str:
    return _NAMES.get(vector, f"vector_{vector:o}")


class Stretch(NamedTuple):
    begin_cycle: int
    end_cycle: int


if TYPE_CHECKING:
    _AnyComputer = Computer
else:
    _AnyComputer = object


class Tap(_AnyComputer):
    """Mixed into a computer, it notes what crosses its wires, and interrupts while it listens."""

    def _attach(self) -> None:
        self.writes: list[tuple[int, int, int]] = []
        """The cycle, channel and digit of each write, by the program or by a device."""
        self.pulses: list[tuple[int, Counter, int]] = []
        self.deaf_from_cycle: int | None = None
        """When it stopped listening to interrupts because there were too many."""
        self._switches: list[tuple[int, int]] = []
        self._power_cycles = [0]
        self.on_channel = lambda *write: self.writes.append(write)

    def listen(self, wanted: bool) -> None:
        self.on_interrupt = self._note_switch if wanted else None

    def _note_switch(self, cycle: int, vector: int) -> None:
        self._switches.append((cycle, vector))
        if len(self._switches) == MOST_SWITCHES:
            self.on_interrupt, self.deaf_from_cycle = None, cycle

    def run(self, until_cycle: int, output: Output | None = None) -> None:
        def tapped(cycle: int, channel: int, digit: int) -> None:
            self.writes.append((cycle, channel, digit))
            if output:
                output(cycle, channel, digit)

        super().run(until_cycle, tapped)

    def set_channels(self, first_channel: int, digits: Sequence[int]) -> None:
        super().set_channels(first_channel, digits)
        cycle = self.cycle
        self.writes += [(cycle, *each) for each in enumerate(digits, first_channel)]

    def pulse(self, counter: Counter, pulses: int, over_cycles: int = 0) -> None:
        if not self.in_standby:
            self.pulses.append((self.cycle, counter, pulses))
        super().pulse(counter, pulses, over_cycles)

    def standby(self) -> None:
        if not self.in_standby:
            self._power_cycles.append(self.cycle)
        super().standby()

    def wake(self, **how: bool) -> None:
        if self.in_standby:
            self._power_cycles.append(self.cycle)
        super().wake(**how)

    def awake(self) -> Iterator[Stretch]:
        edges = [*self._power_cycles, self.cycle]
        return map(Stretch, edges[::2], edges[1::2])

    def interrupts(self) -> Iterator[tuple[int, Stretch]]:
        """Each vector that was served, from its entry to its RESUME or to a restart."""
        for (begin, vector), (end, _) in zip(self._switches, self._switches[1:], strict=False):
            if vector not in (_RESUME, START):
                yield vector, Stretch(begin, end)


class Probe(Tap, Computer):
    def __init__(self, rope: Rope, profile: Profile) -> None:
        super().__init__(rope, profile, skip_idle=True)
        self._attach()
