"""Where each line and variable of a program went: what a back end tells the tools.

The debugger, `timing`, `precision`, coverage and the telemetry decoder know a build only by this.
"""

import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum, auto
from typing import Any, Protocol

import numpy as np

from flightsw.compiler import ir
from flightsw.compiler.ir.forms import holds_alike
from flightsw.compiler.source import Place
from flightsw.language.formats import Form
from flightsw.language.program import AnyRoutine
from hw_model.errors import InputError, suggestion

Peek = Callable[[int], int]
"""Gives the bit pattern at an address."""


class Arithmetic(StrEnum):
    FIXED_POINT = auto()
    """No operand and no result has an exponent."""
    BLOCK_FLOATING_POINT = auto()

    @classmethod
    def of(cls, instruction: ir.Instruction) -> "Arithmetic | None":
        forms = [each.form for each in (*instruction.targets, *instruction.operands)]
        if not (reals := [each for each in forms if not each.integer]):
            return None
        has_exponent = None in [each.scale for each in reals]
        match instruction:
            case ir.Compute(op=ir.Op.MOVE) if holds_alike(forms[1], forms[0]):
                return None
            case ir.Compute(op=ir.Op.GATHER) | ir.Store():
                return cls.BLOCK_FLOATING_POINT if has_exponent else None
            case ir.Compute() | ir.Branch():
                return cls.BLOCK_FLOATING_POINT if has_exponent else cls.FIXED_POINT
        return None


class Encoding(Protocol):
    """How a computer lays numbers out in memory."""

    def elements(self, patterns: Sequence[int], form: Form) -> Sequence[float]:
        """The numbers that the patterns at a variable's addresses stand for."""


@dataclass(frozen=True)
class Variable:
    """A field of a record, or a local of a routine; the words of a local are shared with others."""

    name: str
    """`record.field` or `routine.local`."""
    addresses: range
    form: Form
    encoding: Encoding
    priority: int | None = None
    """That for which the routine was compiled; None for a record's field."""

    def read(self, peek: Peek) -> Any:
        """The value in its unit."""
        values = self.encoding.elements([peek(each) for each in self.addresses], self.form)
        return np.reshape(values, self.form.shape) if self.form.shape else values[0]


@dataclass(frozen=True)
class Store:
    """An assignment: once the instruction at `start` has run, reaching `end` means it is done."""

    variable: Variable
    place: Place
    start: int
    end: int


@dataclass(frozen=True, eq=False)
class RoutineCode:
    """A routine as compiled for one priority."""

    name: str
    place: Place
    """Of its `def`."""
    priority: int
    spans: tuple[range, ...]
    """Its code, of which a long routine has several stretches."""
    exit: int | None
    """Where every return passes, if it can return."""
    return_address: int
    """Where it keeps that of its caller."""
    parameters: tuple[str, ...]
    variables: Mapping[str, Variable]
    results: tuple[Variable, ...]

    @property
    def entry(self) -> int:
        return self.spans[0].start

    @property
    def addresses(self) -> Iterator[int]:
        for span in self.spans:
            yield from span


@dataclass(frozen=True, eq=False)
class DebugInfo:
    routines: Sequence[RoutineCode]
    fields: Sequence[Variable]
    places: Mapping[int, Place]
    """The Python line of each address of compiled code."""
    arithmetic: Mapping[int, Arithmetic]
    """The addresses of compiled code that work on real numbers, and do more than copy them."""
    line_starts: frozenset[int]
    """Where a routine or a statement begins. A loop's line begins again each time round."""
    stores: Sequence[Store]
    alarm_entries: frozenset[int]
    """Where the kernel raises arithmetic alarms, whose code is its first argument."""
    kernel: Mapping[str, range]
    """The kernel's code for an interrupt (`handler`), for start-up (`boot`) and for `idle`."""
    sections: Mapping[str, range]
    """What the memory for code holds."""
    spaces: Mapping[str, range]
    """What the memory for data holds."""

    def line_at(self, address: int) -> str | None:
        """As `file:line`; None in the runtime, the kernel and the tables."""
        return str(place) if (place := self.places.get(address)) else None

    @functools.cached_property
    def routine_at(self) -> Mapping[int, RoutineCode]:
        return {address: each for each in self.routines for address in each.addresses}

    def copies_of(self, routine: AnyRoutine) -> list[RoutineCode]:
        """One for each priority that calls it."""
        wanted = routine.name, routine.function.__code__.co_filename
        return [each for each in self.routines if (each.place.routine, each.place.file) == wanted]

    @functools.cached_property
    def variables(self) -> Sequence[Variable]:
        return (*self.fields, *(it for each in self.routines for it in each.variables.values()))

    def variable(self, name: str) -> Variable:
        """By `record.field`, or by `routine.local` as first compiled."""
        for variable in self.variables:
            if variable.name == name:
                return variable
        known = {each.name for each in self.variables}
        raise InputError(f"the flight program has no variable '{name}'{suggestion(name, known)}")
