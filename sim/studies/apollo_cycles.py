"""Where the cycles of Apollo's rope go.

Its navigation is written for an interpreter, so the processor's addresses tell only that the
interpreter ran. The computer is therefore stopped each time that the interpreter fetches, to see
which of the rope's routines it has come to.
"""

import collections
import functools
from collections.abc import Callable

from hw_model.board import Output
from hw_model.computer import state
from hw_model.profile import FIXED_BANK_WORDS, Profile
from hw_model.rope import Rope
from sim.apollo.log import TASKS
from sim.flight.apollo import ApolloProgram
from sim.results.studies import TimedLine, TimedRoutine
from sim.studies.cycles import VECTOR_REGIONS, Ledger, Region
from sim.studies.probe import Probe

_FETCH = 0o6037
_LOC = 0o164
"""Holds the interpreter's place within its bank."""
_SUPERBANK_CHANNEL, _SUPERBANK_BIT, _FIRST_SUPERBANK = 0o7, 1 << 6, 0o30
_PRIORITY_OF_P23 = 0o13

# Code outside every region is charged to the last one that ran.
_JOBS = Region("(other jobs)", "kernel", range(0o3232, 0o3235))
"""The ways out of the idle loop. Its cycles are mostly those of the keys and the display."""
_IDLE = Region("(idle)", "idle", range(0o3231, 0o3232))

_EXPECT, _UPDATE = (Region(name, "task", range(0)) for name in TASKS)
_POINTAXS, _INTEGRV, _TIMESTEP, _INCORP1, _INCORP2 = (
    Region(name, "routine", range(address, address + 1))
    for name, address in (
        ("POINTAXS", 0o62705),
        ("INTEGRV", 0o27162),
        ("TIMESTEP", 0o23240),
        ("INCORP1", 0o75254),
        ("INCORP2", 0o75466),
    )
)
_CALLS = {
    stack[-1].addresses.start: stack
    for stack in (
        (_EXPECT, _POINTAXS),
        (_EXPECT, _POINTAXS, _INTEGRV),
        (_EXPECT, _POINTAXS, _INTEGRV, _TIMESTEP),
        (_EXPECT, _INCORP1),
        (_UPDATE, _INCORP2),
    )
}
_RETURNS = {0o27253: (_EXPECT, _POINTAXS), 0o63074: (_JOBS,), 0o63132: (_JOBS,)}
"""From INTEGRV, INCORP1 and INCORP2."""


class _InterpreterProbe(Probe):
    def __init__(self, rope: Rope, on_fetch: Callable[[int], None]) -> None:
        super().__init__(rope, Profile())
        self._on_fetch = on_fetch
        self.set_stops([_FETCH])

    def run(self, until_cycle: int, output: Output | None = None) -> None:
        super().run(until_cycle, output)
        if self.stopped:
            self._on_fetch(self._interpreted_address())

    def _interpreted_address(self) -> int:
        bank, offset = divmod(self.peek(_LOC), FIXED_BANK_WORDS)
        if bank == 1:
            bank = self.peek(state.FB) // FIXED_BANK_WORDS
            if bank >= _FIRST_SUPERBANK and self.channel(_SUPERBANK_CHANNEL) & _SUPERBANK_BIT:
                bank += 8
        return bank * FIXED_BANK_WORDS + offset


class ApolloLedger(Ledger):
    def __init__(self, program: ApolloProgram) -> None:
        probe = _InterpreterProbe(program.image.rope, self._follow)
        super().__init__(probe, [_JOBS, _IDLE, *VECTOR_REGIONS])
        self.board = program.crewed(probe)
        self.priorities = [_PRIORITY_OF_P23] * len(TASKS)
        self._stack: tuple[Region, ...] = (_JOBS,)
        self._job_cycles = collections.Counter[tuple[Region, ...]]()
        self._calls = collections.Counter[Region]()

    def _follow(self, address: int) -> None:
        if stack := _CALLS.get(address) or _RETURNS.get(address):
            self._charge()
            self._stack = stack
            self._calls[stack[-1]] += address in _CALLS

    def _charge(self) -> None:
        """What jobs have executed since the last call or return."""
        self._job_cycles[self._stack] += self._by_region()[_JOBS] - self._job_cycles.total()

    def _by_region(self) -> collections.Counter[Region]:
        found = collections.Counter[Region]()
        for numbers, cycles in self.probe.cycle_profile().stacks.items():
            found[self._regions[numbers[-1]] if numbers else _JOBS] += cycles
        return found

    def idle_cycles(self) -> int:
        return self._by_region()[_IDLE]

    @functools.cached_property
    def stacks(self) -> dict[tuple[Region, ...], int]:
        self._charge()
        others = self._by_region()
        del others[_JOBS]
        return dict(self._job_cycles + collections.Counter({(at,): others[at] for at in others}))

    def routines(self) -> list[TimedRoutine]:
        working = sorted(self._working(), key=lambda each: -each[1])
        return [
            {
                "routine": stack[-1].name,
                "file": None,
                "line": None,
                "cycles": cycles,
                "calls": self._calls[stack[-1]],
                "total_cycles": sum(count for other, count in working if stack[-1] in other),
            }
            for stack, cycles in working
        ]

    def lines(self) -> list[TimedLine]:
        return []

    def work(self) -> dict[str, int]:
        return {}
