"""The reasons to pause: each tells the core where to stop, and then judges those stops."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from flightsw.compiler import Variable
from flightsw.executive import alarms
from flightsw.language import Alarm
from hw_model.computer import Computer
from hw_model.errors import InputError, suggestion
from hw_model.words import from_word
from sim.debug.readings import brief
from sim.debug.routines import CompiledFrame
from sim.debug.stack import Frame, is_assigned
from sim.debug.symbols import Reading, Symbols, spell_place

RESTART_CAUSES = ("parity", "tc-trap", "rupt-lock", "night-watchman", "forced")


class Event(NamedTuple):
    """What has happened since the points were last asked."""

    since_cycle: int
    address: int | None
    """That of the order which is about to run."""
    restarted: bool


class Point:
    """A reason to pause, which `Debugger.delete` takes by its number."""

    kind = "breakpoint"

    def __init__(self, computer: Computer, description: str) -> None:
        self.number = 0
        self.description = description
        self._computer = computer
        self._breakpoints: Collection[int] = ()
        self._watchpoints: Collection[int] = ()
        self._cycle: int | None = None

    def __str__(self) -> str:
        return f"{self.kind} {self.number}: {self.description}"

    def _judge(self, event: Event) -> str | None:
        """What to tell the user, if this is a reason to pause."""
        raise NotImplementedError

    def _resume_at(self, frames: Callable[[], Sequence[Frame]]) -> None:
        """Time has jumped: forget what was seen."""


class Breakpoint(Point):
    def __init__(
        self, computer: Computer, where: str, addresses: list[int], when: Callable[[], object]
    ) -> None:
        super().__init__(computer, where)
        self._breakpoints, self._when = frozenset(addresses), when

    def _judge(self, event: Event) -> str | None:
        return self.description if event.address in self._breakpoints and self._when() else None


class CyclePoint(Point):
    def __init__(self, computer: Computer, cycle: int) -> None:
        super().__init__(computer, f"cycle {cycle:,}")
        self._cycle: int = cycle

    def _judge(self, event: Event) -> str | None:
        return self.description if event.since_cycle < self._cycle <= self._computer.cycle else None


class AlarmPoint(Point):
    """Pauses as a program alarm is raised, with its routine still active, or after a restart."""

    kind = "alarm"

    def __init__(
        self, computer: Computer, symbols: Symbols, known: Mapping[int, Alarm], name: str | None
    ) -> None:
        names = ["restart", *RESTART_CAUSES, *(each.name for each in known.values())]
        if name is not None and name not in names:
            raise InputError(f"there is no alarm '{name}'{suggestion(name, names)}")
        super().__init__(computer, name or "any alarm or restart")
        self._name, self._known = name, known
        self._raisers = {
            each.addresses.start: each for each in symbols.routines if each.routine is alarms.alarm
        }
        # The kernel's entries, with the alarm of each; the runtime passes its own in A.
        entries = {
            "arithmetic_alarm": None,
            "integer_overflow": alarms.INTEGER_OVERFLOW.code,
            "index_error": alarms.INDEX_ERROR.code,
        }
        self._entries = {symbols.values[label]: code for label, code in entries.items() if known}
        self._breakpoints = {*self._raisers, *self._entries}

    def _judge(self, event: Event) -> str | None:
        computer, detail = self._computer, ""
        if event.restarted:
            causes = [each.cause for each in computer.restarts[computer.restart_count - 1 :]]
            if self._name in (None, "restart", *causes):
                return ": ".join(["hardware restart", *causes])
        if event.address in self._raisers:
            arguments = self._raisers[event.address].variables
            code = arguments["condition"].read(computer.peek)
            detail = f" (detail {arguments['detail'].read(computer.peek)})"
            if code == alarms.RESTART.code:
                return None  # The program's own word of a restart, which has had its pause.
        elif event.address in self._entries:
            word_bits = computer.profile.word_bits
            code = self._entries[event.address] or from_word(computer.peek(0), word_bits)
        else:
            return None
        alarm = self._known.get(code) or Alarm(code, f"alarm_{code}", "it is not declared")
        wanted = self._name in (None, alarm.name)
        return f"{alarm.name}: {alarm.meaning}{detail}" if wanted else None


class Watch(Point):
    """Pauses when a variable has changed, once all of its words have.

    A local is watched only through its own routine's assignments, as its words are shared. Other
    words are also watched directly, which catches assembly and the rollback after a restart.
    """

    kind = "watch"

    def __init__(
        self,
        computer: Computer,
        symbols: Symbols,
        copies: Sequence[tuple[CompiledFrame | None, Variable]],
    ) -> None:
        super().__init__(computer, copies[0][1].name)
        self._copies = [_WatchedCopy(computer, symbols, *each) for each in copies]
        self._breakpoints = {at for each in self._copies for at in each.breakpoints}
        self._watchpoints = [at for routine, each in copies if not routine for at in each.addresses]

    def _judge(self, event: Event) -> str | None:
        return next(filter(None, [each.judge(event) for each in self._copies]), None)

    def _resume_at(self, frames: Callable[[], Sequence[Frame]]) -> None:
        active = frames()
        for each in self._copies:
            each.resume_at(active)


class _WatchedCopy:
    """A routine is compiled for each priority that calls it, with locals of its own each time."""

    def __init__(
        self,
        computer: Computer,
        symbols: Symbols,
        routine: CompiledFrame | None,
        variable: Variable,
    ) -> None:
        self._computer, self._symbols = computer, symbols
        self._routine, self._variable = routine, variable
        self._local = variable.name.rpartition(".")[2]
        self._stores = symbols.stores_to(variable, routine)
        self._starts = {each.start: each for each in self._stores}
        self.breakpoints = {*self._starts, *(each.end for each in self._stores)}
        if routine:
            self.breakpoints.add(routine.addresses.start)
        self.resume_at(())

    def resume_at(self, frames: Sequence[Frame]) -> None:
        begun = (s for s in self._stores for each in frames if s.start <= each.address < s.end)
        self._storing = next(begun, None)
        own = (each for each in frames if each._routine is self._routine)
        has_value = not self._routine or any(
            is_assigned(each, self._local, self._symbols) for each in own
        )
        self._last = Reading.of(self._variable, self._computer) if has_value else None

    def judge(self, event: Event) -> str | None:
        routine, store, report = self._routine, self._storing, None
        if event.restarted:
            self._storing = store = None
        if routine and event.address == routine.addresses.start:
            self._last = None
            if self._local in routine.parameters:
                report = self._change(", as an argument")
        elif store and event.address == store.end:
            self._storing = None
            report = self._change(f", at {spell_place(store.place)}")
        elif not routine and not store:
            report = self._change("")
        if event.address in self._starts:
            self._storing = self._starts[event.address]
        return report

    def _change(self, cause: str) -> str | None:
        old = self._last
        if old and old.words == tuple(map(self._computer.peek, old.addresses)):
            return None
        self._last = new = Reading.of(self._variable, self._computer)
        return f"{new.name} = {brief(new)}{cause}" + (f"; it was {brief(old)}" if old else "")
