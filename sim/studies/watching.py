"""Either engine, made to keep the history of its flight.

The executive is left out. Its variables follow the time that work takes, which on the float engine
is none.
"""

import collections
import contextlib
import functools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np

from flightsw.compiler import Build, Place, RoutineCode, Store, Variable
from flightsw.floating import FloatEngine
from flightsw.language import Load, Program
from flightsw.language.formats import Form
from flightsw.language.program import AnyRoutine
from hw_model.board import Output
from hw_model.computer import Computer
from hw_model.profile import FIXED_BANK_WORDS, Profile
from sim.studies.cycles import is_executive
from sim.studies.history import PARAMETER, Call, Callee
from sim.studies.probe import START

_BANK_MASK = 0o37


class Named(Protocol):
    @property
    def name(self) -> str:
        """`record.field` or `routine.local`."""

    @property
    def form(self) -> Form: ...


class Assignment(NamedTuple):
    """A variable as it stood in the computer's memory."""

    cycle: int
    variable: Named
    place: Place
    values: list[float]


def elements(value: Any) -> list[float]:
    return value.ravel().tolist() if isinstance(value, np.ndarray) else [float(value)]


def _callee(routine: AnyRoutine) -> Callee:
    return Callee(routine.function.__code__.co_filename, routine.name)


def activities_of(program: Program) -> set[Callee]:
    return {_callee(program.callee(activity, None)) for activity in program.activities}


class WatchedFloatEngine(FloatEngine):
    def __init__(self, load: Load, profile: Profile) -> None:
        super().__init__(load, profile, on_assign=self._assigned, on_call=self._called)
        self.history = Call(0)
        self._roots = activities_of(load.program)
        self._stack: list[Call | None] = [None]

    @contextlib.contextmanager
    def _called(self, routine: AnyRoutine, arguments: dict[str, Any]) -> Iterator[None]:
        callee, call = _callee(routine), None
        caller = self.history if callee in self._roots else self._stack[-1]
        if caller and not is_executive(callee.file):
            call = caller.call(callee, self.cycle)
            for name, value in arguments.items():
                call.assign(PARAMETER, name, value)
        self._stack.append(call)
        try:
            yield
        finally:
            self._stack.pop()

    def _assigned(self, file: str, line: int, name: str, value: Any) -> None:
        if call := self._stack[-1]:
            call.assign(line, name, value)


class WatchedComputer(Computer):
    """Stops at each call and assignment, reads the variables from memory, and goes on."""

    def __init__(self, build: Build, on_assign: Callable[[Assignment], None]) -> None:
        super().__init__(build.rope, build.profile)
        self.history = Call(0)
        self._on_assign = on_assign
        self._roots = activities_of(build.load.program)
        self._frame_at = build.debug.routine_at
        self._calls: dict[int, Call | None] = {}
        """By the address of a routine. With no recursion, each has one call under way at most."""
        self._entering: set[int] = set()
        self._storing: set[int] = set()
        self._actions: dict[int | None, list[Callable[[], None]]] = collections.defaultdict(list)

        # A breakpoint is met again after an interrupt, and the end of a store may be jumped to.
        # So each step has two: it is under way from the first, and done at the second.
        self._actions[START] += [self._entering.clear, self._storing.clear]
        for frame in build.debug.routines:
            start = frame.entry
            self._actions[start].append(functools.partial(self._enter, frame))
            self._actions[start + 1].append(functools.partial(self._entering.discard, start))
        for store in build.debug.stores:
            self._actions[store.start].append(functools.partial(self._storing.add, store.start))
            self._actions[store.end].append(functools.partial(self._end_store, store))
        self.set_stops(filter(None, self._actions))

    def run(self, until_cycle: int, output: Output | None = None) -> None:
        super().run(until_cycle, output)
        while self.stopped:
            for action in self._actions[self.stopped.address]:
                action()
            super().run(until_cycle, output)

    def _enter(self, frame: RoutineCode) -> None:
        if (start := frame.entry) in self._entering:
            return
        self._entering.add(start)
        place = frame.place
        callee = Callee(place.file, place.routine)
        caller = None
        if not is_executive(callee.file):
            caller = self.history if callee in self._roots else self._caller()
        call = self._calls[start] = caller.call(callee, self.cycle) if caller else None
        for name in frame.parameters:
            self._read(frame.variables[name], place, call, PARAMETER)

    def _caller(self) -> Call | None:
        """A call leaves the caller's FB and Z in A and L."""
        registers = self.registers
        page, offset = divmod(registers.l - 1, FIXED_BANK_WORDS)
        bank = registers.a // FIXED_BANK_WORDS & _BANK_MASK if page == 1 else page
        return self._call_at(bank * FIXED_BANK_WORDS + offset)

    def _call_at(self, address: int) -> Call | None:
        frame = self._frame_at.get(address)
        return self._calls.get(frame.entry) if frame else None

    def _end_store(self, store: Store) -> None:
        if store.start in self._storing:
            self._storing.remove(store.start)
            self._read(store.variable, store.place, self._call_at(store.start), store.place.line)

    def _read(self, variable: Variable, place: Place, call: Call | None, line: int) -> None:
        assignment = Assignment(self.cycle, variable, place, elements(variable.read(self.peek)))
        self._on_assign(assignment)
        if call:
            call.assign(line, variable.name, assignment)
