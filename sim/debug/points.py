"""The reasons to pause: each tells the core where to stop, and then judges those stops."""

from collections.abc import Callable, Collection, Mapping, Sequence

from flightsw.executive import alarms
from flightsw.language import Alarm
from hw_model.computer import Computer
from hw_model.errors import InputError, suggestion
from hw_model.words import from_word
from sim.debug.readings import brief
from sim.debug.symbols import Symbols, spell_place
from sim.debug.timeline import Event
from sim.debug.tracking import Tracker

_RESTART_CAUSES = ("parity", "tc-trap", "rupt-lock", "night-watchman", "forced")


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
        names = ["restart", *_RESTART_CAUSES, *(each.name for each in known.values())]
        if name is not None and name not in names:
            raise InputError(f"there is no alarm '{name}'{suggestion(name, names)}")
        super().__init__(computer, name or "any alarm or restart")
        self._name, self._known = name, known
        self._raisers = {each.entry: each for each in symbols.copies_of(alarms.alarm)}
        self._entries = symbols.alarm_entries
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
            code = from_word(computer.peek(0), word_bits)
        else:
            return None
        alarm = self._known.get(code) or Alarm(code, f"alarm_{code}", "it is not declared")
        wanted = self._name in (None, alarm.name)
        return f"{alarm.name}: {alarm.meaning}{detail}" if wanted else None


class Watch(Point):
    """Pauses when a variable has changed, once all of its words have.

    A routine is compiled for each priority that calls it, so a local may need several trackers.
    """

    kind = "watch"

    def __init__(self, computer: Computer, trackers: Sequence[Tracker]) -> None:
        super().__init__(computer, trackers[0].variable.name)
        self._trackers = trackers
        self._breakpoints = {at for each in trackers for at in each.breakpoints}
        self._watchpoints = {at for each in trackers for at in each.watchpoints}

    def _judge(self, event: Event) -> str | None:
        if not (changes := [change for each in self._trackers if (change := each.follow(event))]):
            return None
        old, new, store = changes[0]
        where = f", at {spell_place(store.place)}" if store else ""
        return f"{new.name} = {brief(new)}{where}" + (f"; it was {brief(old)}" if old else "")
