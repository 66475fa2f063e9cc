"""The assignments of a flight on one engine, and their pairing with those on the other.

The engines do not take the same steps: an iteration may end a turn sooner on one. So an assignment
is known by the calls that led to it, each counted within its caller. A loop that turns once more
then puts nothing after it out of step.
"""

import bisect
import collections
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

PARAMETER = 0
"""In place of the line of an assignment."""


class Callee(NamedTuple):
    file: str
    routine: str


class Target(NamedTuple):
    line: int
    name: str


class Call:
    """One call of a routine: the calls that it made, and the values that it assigned."""

    __slots__ = "cycle", "steps"

    def __init__(self, cycle: int) -> None:
        self.cycle = cycle
        self.steps: dict[Callee | Target, list[Any]] = collections.defaultdict(list)

    def call(self, callee: Callee, cycle: int) -> "Call":
        self.steps[callee].append(call := Call(cycle))
        return call

    def assign(self, line: int, variable: str, value: Any) -> None:
        # One engine knows a record by its class, and the other by its instance.
        self.steps[Target(line, variable.rpartition(".")[2])].append(value)


def paired(ours: Call, theirs: Call) -> Iterator[tuple[Any, Any]]:
    """The values of the same assignments in two flights, whose callees are their jobs and tasks.

    A job that polls a device may run more often on one engine, and do its work in the last run.
    So each of its steps is paired among the runs that took that step.
    """
    for activity, our_runs in ours.steps.items():
        their_runs = theirs.steps.get(activity, [])
        for step in dict.fromkeys(step for run in our_runs for step in run.steps):
            taking = ([run for run in runs if step in run.steps] for runs in (our_runs, their_runs))
            for our_run, their_run in _same_runs(*taking):
                yield from _paired_steps(step, our_run, their_run)


def _same_runs(ours: Sequence[Call], theirs: Sequence[Call]) -> Iterable[tuple[Call, Call]]:
    """In order if there are as many of each, and otherwise by time."""
    if len(ours) == len(theirs) or not theirs:
        return zip(ours, theirs, strict=False)

    def nearest(cycle: int) -> Call:
        at = bisect.bisect(theirs, cycle, key=lambda run: run.cycle)
        return min(theirs[max(at - 1, 0) : at + 1], key=lambda run: abs(run.cycle - cycle))

    return [(run, nearest(run.cycle)) for run in ours]


def _paired_steps(step: Callee | Target, ours: Call, theirs: Call) -> Iterator[tuple[Any, Any]]:
    pairs = zip(ours.steps[step], theirs.steps.get(step, ()), strict=False)
    if isinstance(step, Target):
        yield from pairs
        return
    for our_call, their_call in pairs:
        for inner in our_call.steps:
            yield from _paired_steps(inner, our_call, their_call)
