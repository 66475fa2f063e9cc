"""Following a variable through its assignments.

A local's words are shared with other routines, and with its own routine's later work. So its value
is not what those words hold now, but what they held just after it was last assigned.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from flightsw.compiler import RoutineCode, Store, Variable
from flightsw.executive.recovery import restore
from hw_model.computer import Computer
from sim.debug.stack import Frame
from sim.debug.symbols import Reading, Symbols
from sim.debug.timeline import Event, Timeline


class Change(NamedTuple):
    old: Reading | None
    new: Reading
    store: Store | None
    """None for an argument, and for a write that is no Python assignment."""


class Tracker:
    """Keeps the last whole value of a routine's local, of a record's field, or of plain words."""

    def __init__(
        self,
        computer: Computer,
        symbols: Symbols,
        variable: Variable,
        routine: RoutineCode | None = None,
    ) -> None:
        self.variable, self.routine = variable, routine
        self.reading: Reading | None = None
        self._computer = computer
        self._stores = {each.start: each for each in symbols.stores_to(variable)}
        self._storing: Store | None = None
        self.breakpoints = {*self._stores, *(each.end for each in self._stores.values())}
        self.watchpoints: Sequence[int] = ()
        self._rollbacks: set[int] = set()
        if routine:
            self.breakpoints.add(routine.entry)
        elif variable.name in symbols.fields:
            self._rollbacks = {each.exit for each in symbols.copies_of(restore) if each.exit}
            self.breakpoints |= self._rollbacks
        else:
            self.watchpoints = variable.addresses

    def resume(self, reading: Reading | None, frames: Sequence[Frame]) -> None:
        """Take up the trail at another moment."""
        stores = self._stores.values()
        begun = (s for s in stores for each in frames if s.start <= each.address < s.end)
        self.reading, self._storing = reading, next(begun, None)

    def follow(self, event: Event) -> Change | None:
        if event.restarted:
            self._storing = None
        routine, store, change = self.routine, self._storing, None
        if routine and event.address == routine.entry:
            self.reading = None
            if any(routine.variables[each] is self.variable for each in routine.parameters):
                change = self._change(None)
        elif store and event.address == store.end:
            self._storing, change = None, self._change(store)
        elif self.watchpoints or event.address in self._rollbacks:
            change = self._change(None)
        if event.address in self._stores:
            self._storing = self._stores[event.address]
        return change

    def _change(self, store: Store | None) -> Change | None:
        old = self.reading
        if old and old.words == tuple(map(self._computer.peek, old.addresses)):
            return None
        self.reading = Reading.of(self.variable, self._computer)
        return Change(old, self.reading, store)


def recall(
    timeline: Timeline, symbols: Symbols, routine: RoutineCode, variables: Iterable[Variable]
) -> list[Reading]:
    """Those of an active routine's locals that are assigned, found by replaying its call."""
    computer, entry = timeline.computer, routine.entry
    trackers = [Tracker(computer, symbols, each, routine) for each in variables]
    now = begin = computer.cycle
    entered = False
    with timeline.excursion():
        timeline.set_stops({entry, *(at for each in trackers for at in each.breakpoints)})
        while not entered and begin > timeline.first_cycle:
            timeline.rewind(before_cycle=begin - (now - begin))  # twice as far each time
            begin = computer.cycle
            for each in trackers:
                each.resume(None, ())
            for event in timeline.events(now):
                entered |= event.address == entry
                for each in trackers:
                    each.follow(event)
    return [each.reading for each in trackers if each.reading]
