"""Every assignment of a flight on either engine, named so that the two can be laid side by side.

The engines do not take the same steps: an iteration may end a turn sooner on one. So an assignment
is known by the calls that led to it, each counted within its caller, and not by its place in time.
A loop that turns once more then puts nothing after it out of step.
"""

import collections
import contextlib
import functools
from collections.abc import Callable, Hashable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from flightsw import executive
from flightsw.compiler import Build
from flightsw.compiler.build import CompiledFrame, Store, Variable
from flightsw.compiler.source import Place
from flightsw.floating import FloatEngine
from flightsw.language import Load
from flightsw.language.program import AnyRoutine
from hw_model.board import Output
from hw_model.computer import Computer
from hw_model.profile import FIXED_BANK_WORDS, Profile
from sim.studies._probe import START

Values = list[float]
OnValue = Callable[[Variable, Place, Values, Values | None], None]
"""Takes the elements that the computer stored, and the float engine's if it made that store too."""

_EXECUTIVE = Path(executive.__file__).parent
_BANK_MASK = 0o37
_PARAMETER = 0
"""In place of a line."""


class _Call:
    """One call of a routine. The float engine fills it in, and the computer then takes it apart."""

    __slots__ = "callees", "values"

    def __init__(self) -> None:
        self.callees: dict[Hashable, collections.deque[_Call]] = {}
        self.values: dict[Hashable, collections.deque[Any]] = {}


def _put(queues: dict[Hashable, collections.deque[Any]], key: Hashable, item: Any) -> None:
    queues.setdefault(key, collections.deque()).append(item)


def _take(queues: dict[Hashable, collections.deque[Any]], key: Hashable) -> Any:
    return queue.popleft() if (queue := queues.get(key)) else None


@functools.cache
def _is_executive(file: str) -> bool:
    """Its variables are of the time that work takes, which on the float engine is none."""
    return Path(file).parent == _EXECUTIVE


def _identity(routine: AnyRoutine) -> tuple[str, str]:
    return routine.function.__code__.co_filename, routine.name


class FloatHistory:
    """A float engine, and all that it assigns within jobs and tasks."""

    def __init__(self, load: Load, profile: Profile) -> None:
        program = load.program
        self.runs = _Call()
        """Its callees are the runs of each job and task, whoever preempted whom."""
        self.activities = {_identity(program.callee(each, None)) for each in program.activities}
        self._stack: list[_Call | None] = [None]
        self.engine = FloatEngine(load, profile, on_assign=self._assigned, on_call=self._called)

    @contextlib.contextmanager
    def _called(self, routine: AnyRoutine, arguments: dict[str, Any]) -> Iterator[None]:
        identity, call = _identity(routine), None
        caller = self.runs if identity in self.activities else self._stack[-1]
        if caller and not _is_executive(identity[0]):
            _put(caller.callees, identity, call := _Call())
            for name, value in arguments.items():
                _put(call.values, (_PARAMETER, name), value)
        self._stack.append(call)
        try:
            yield
        finally:
            self._stack.pop()

    def _assigned(self, file: str, line: int, name: str, value: Any) -> None:
        if call := self._stack[-1]:
            _put(call.values, (line, name.rpartition(".")[2]), value)


class WatchedComputer(Computer):
    """Reads each variable from memory as it is assigned, and each parameter as it is passed."""

    def __init__(self, build: Build, history: FloatHistory, on_value: OnValue) -> None:
        super().__init__(build.rope, build.profile)
        self._build, self._history, self._on_value = build, history, on_value
        self._frame_at = {at: frame for frame in build.frames for at in frame.addresses}
        self._calls: dict[int, _Call | None] = {}
        """By a frame's first address. With no recursion, each has one call under way at most."""
        # The end of a step can be jumped to, or met again after an interrupt. It counts only once
        # the step's start has been passed.
        self._under_way: set[Callable[[], None]] = set()
        self._starts: dict[int | None, list[Callable[[], None]]] = collections.defaultdict(list)
        self._ends: dict[int | None, list[Callable[[], None]]] = collections.defaultdict(list)
        for frame in build.frames:
            start = frame.addresses.start
            self._watch(start, start + 1, functools.partial(self._entered, frame))
        for store in build.stores:
            self._watch(store.start, store.end, functools.partial(self._stored, store))
        self.set_stops({START, *filter(None, self._starts | self._ends)})

    def _watch(self, start: int, end: int, action: Callable[[], None]) -> None:
        self._starts[start].append(action)
        self._ends[end].append(action)

    def run(self, until_cycle: int, output: Output | None = None) -> None:
        super().run(until_cycle, output)
        while self.stopped:
            address = self.stopped.address
            if address == START:
                self._under_way.clear()
            for action in self._ends[address]:
                if action in self._under_way:
                    self._under_way.remove(action)
                    action()
            self._under_way.update(self._starts[address])
            super().run(until_cycle, output)

    def _entered(self, frame: CompiledFrame) -> None:
        place = self._build.places[frame.addresses.start]
        identity = place.file, place.routine
        is_activity = identity in self._history.activities
        caller = self._history.runs if is_activity else self._caller_of(frame)
        call = self._calls[frame.addresses.start] = caller and _take(caller.callees, identity)
        for name in frame.parameters:
            self._report(frame.variables[name], place, call, _PARAMETER)

    def _caller_of(self, frame: CompiledFrame) -> _Call | None:
        bank = self.peek(frame.way_back) // FIXED_BANK_WORDS & _BANK_MASK
        page, offset = divmod(self.peek(frame.way_back + 1) - 1, FIXED_BANK_WORDS)
        caller = self._frame_at.get((bank if page == 1 else page) * FIXED_BANK_WORDS + offset)
        return self._calls.get(caller.addresses.start) if caller else None

    def _stored(self, store: Store) -> None:
        call = self._calls.get(self._frame_at[store.start].addresses.start)
        self._report(store.variable, store.place, call, store.place.line)

    def _report(self, variable: Variable, place: Place, call: _Call | None, line: int) -> None:
        exact = call and _take(call.values, (line, variable.name.rpartition(".")[2]))
        stored = _flat(variable.read(self.peek))
        self._on_value(variable, place, stored, None if exact is None else _flat(exact))


def _flat(value: Any) -> Values:
    return value.ravel().tolist() if isinstance(value, np.ndarray) else [float(value)]
