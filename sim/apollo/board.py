"""The computer and its crew, which the run loop sees as one `Board`.

The rope knows none of our devices. It is the crew who command the clock and the sextant, and who
pass the answers on through the keys, the trunnion counter and the MARK button.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from hw_model.board import FIRST_STROBE_CHANNEL, Counter, Interrupt, Output
from hw_model.computer import Computer
from hw_model.devices import wiring
from sim.apollo.cockpit import Cockpit
from sim.apollo.crew import Crew
from sim.apollo.flight_plan import FlightPlan

_CALLERS = {wiring.CLOCK_ALARM: "clock", wiring.SEXTANT_MARK: "sextant"}


class CrewedComputer:
    def __init__(self, computer: Computer, plan: FlightPlan, *, skips_idle: bool) -> None:
        self.computer = computer
        self._cockpit = Cockpit(computer)
        self.crew = Crew(plan, self._cockpit, skips_idle=skips_idle)

    @property
    def cycle(self) -> int:
        return self.computer.cycle

    @property
    def cycles_executed(self) -> int:
        return self.computer.cycles_executed

    @property
    def restart_count(self) -> int:
        return self.computer.restart_count

    def run(self, until_cycle: int, output: Output) -> None:
        strobed = False

        def command(cycle: int, channel: int, digit: int) -> None:
            nonlocal strobed
            strobed |= channel >= FIRST_STROBE_CHANNEL
            output(cycle, channel, digit)

        while not strobed and (cycle := self.computer.cycle) < until_cycle:
            if cycle >= (due := self.crew.notes.due):
                self.crew.act(command)
            else:
                self.computer.run(min(due, until_cycle))

    def set_channels(self, first_channel: int, digits: Sequence[int]) -> None:
        self.computer.set_channels(first_channel, digits)

    def interrupt(self, interrupt: Interrupt) -> None:
        self.crew.hear(_CALLERS[interrupt])

    def pulse(self, counter: Counter, pulses: int, over_cycles: int = 0) -> None:
        self.computer.pulse(counter, pulses, over_cycles)

    def standby(self) -> None:
        self.computer.standby()

    def wake(self) -> None:
        self.computer.wake(restart=False)
        self.crew.hear("clock")

    def restart(self) -> None:
        self.computer.restart()

    def flip(self, address: int, bit: int) -> None:
        self.computer.flip(address, bit)

    def snapshot(self) -> dict[str, Any]:
        return {
            "computer": self.computer.snapshot(),
            "cockpit": self._cockpit.snapshot(),
            "crew": self.crew.snapshot(),
        }

    def restore(self, snapshot: Mapping[str, Any]) -> None:
        self.computer.restore(snapshot["computer"])
        self._cockpit.restore(snapshot["cockpit"])
        self.crew.restore(snapshot["crew"])
