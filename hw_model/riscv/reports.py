"""What the core tells about itself."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

TRACE_HEADER = "cycle,pc,insn,rd,value,trap"


class TraceRow(NamedTuple):
    """An instruction in its last cycle in the execute stage, or the entry to an interrupt."""

    cycle: int
    pc: int
    instruction: int
    rd: int
    value: int
    trap: int | None
    """The value of mcause, for an interrupt or an instruction that faulted."""

    def csv(self) -> str:
        """The row under `TRACE_HEADER`: the cycle and rd in decimal, the rest in hexadecimal."""
        trap = "" if self.trap is None else f"{self.trap:x}"
        return f"{self.cycle},{self.pc:08x},{self.instruction:x},{self.rd},{self.value:x},{trap}"


class Stop(NamedTuple):
    """Why a run ended early for the debugger."""

    kind: Literal["breakpoint", "watchpoint", "instruction"]
    address: int
    """The byte that a watchpoint saw; otherwise pc."""


class Restart(NamedTuple):
    cycle: int
    cause: str
    """One of "forced" and "software"."""


class CallNode(NamedTuple):
    """A function as one chain of calls reached it, or a trap's handler."""

    caller: int
    """Its place in the list."""
    site: int
    entry: int
    trap: int
    """An interrupt's number, 16 for an exception, or 0."""
    cycles: int
    """Without those of its callees."""
    runs: int


@dataclass(frozen=True)
class CycleProfile:
    """Where every executed cycle went, by the address of an instruction.

    A jump has the cycles that its target takes to arrive, and a load those that its user waits.
    """

    cycles: dict[int, int]
    executions: dict[int, int]
    calls: list[CallNode]
    """The first is the reset, and each comes after its caller."""

    @property
    def total(self) -> int:
        return sum(self.cycles.values())
