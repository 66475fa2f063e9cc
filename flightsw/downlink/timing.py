"""When each job and task ran, from the executive's trace."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from flightsw.executive.events import MAX_ACTIVITIES, Event
from flightsw.executive.state import HALF_TURN


@dataclass(frozen=True)
class Span:
    """One run of a job or task."""

    name: str
    due_cycle: int
    """Good to a few ticks of the scaler."""
    begin_cycle: int
    end_cycle: int
    own_cycles: int
    """Without the jobs and tasks that preempted it."""
    finished: bool
    """False if a restart, or the end of the tape, cut it short."""


@dataclass(frozen=True)
class TaskTiming:
    """The runs of one job or task, together."""

    name: str
    runs: int
    worst_cycles: int
    total_cycles: int
    deadline_misses: int
    """As the computer itself counted them."""
    shed: int
    worst_response_cycles: int
    """From being due to being done."""
    jitter_cycles: int
    """The longest wait to begin, less the shortest."""
    slack_cycles: int | None
    """The deadline less the worst response; None without a deadline or a run."""


@dataclass
class _Running:
    number: int
    due_cycle: int
    begin_cycle: int
    preempted_cycles: int = 0


class Timeline:
    """Turns events into spans, which it lists as they end."""

    def __init__(self, names: Sequence[str], cycles_a_tick: float) -> None:
        self.spans: list[Span] = []
        self.spans_of: list[list[Span]] = [[] for _ in names]
        self._names, self._cycles_a_tick = names, cycles_a_tick
        self._nest: list[_Running] = []
        self._half_turns: dict[int, int] = {}

    def note(self, cycle: int, head: int, detail: int) -> None:
        number = head % MAX_ACTIVITIES
        event = head - number
        if event == Event.HALTED:
            self.break_off(cycle, finished=True)
        elif number >= len(self._names):
            return
        elif event == Event.WAITED:
            self._half_turns[number] = detail
        elif event == Event.BEGAN:
            ticks = max(0, self._half_turns.pop(number, 0) * HALF_TURN + detail)
            self._nest.append(_Running(number, cycle - round(ticks * self._cycles_a_tick), cycle))
        elif event == Event.ENDED and self._nest:
            self._end(cycle, finished=True)

    def break_off(self, cycle: int, *, finished: bool = False) -> None:
        """End all that is running; only the innermost can have finished."""
        self._half_turns.clear()
        while self._nest:
            self._end(cycle, finished)
            finished = False

    def _end(self, cycle: int, finished: bool) -> None:
        run = self._nest.pop()
        cycles = cycle - run.begin_cycle
        if self._nest:
            self._nest[-1].preempted_cycles += cycles
        name, own_cycles = self._names[run.number], cycles - run.preempted_cycles
        span = Span(name, run.due_cycle, run.begin_cycle, cycle, own_cycles, finished)
        self.spans.append(span)
        self.spans_of[run.number].append(span)


def first_late(spans_and_deadlines: Iterable[tuple[Sequence[Span], int | None]]) -> str | None:
    """The job or task whose deadline was the first to pass, even if another ended sooner."""
    passed = (
        (span.due_cycle + deadline_cycles, span.name)
        for spans, deadline_cycles in spans_and_deadlines
        for span in spans
        if deadline_cycles and span.end_cycle > span.due_cycle + deadline_cycles
    )
    return min(passed, default=(0, None))[1]


def timing_of(
    name: str, spans: Sequence[Span], deadline_cycles: int | None, deadline_misses: int, shed: int
) -> TaskTiming:
    waits = [span.begin_cycle - span.due_cycle for span in spans]
    worst_response = max((span.end_cycle - span.due_cycle for span in spans), default=0)
    return TaskTiming(
        name,
        runs=sum(span.finished for span in spans),
        worst_cycles=max((span.own_cycles for span in spans), default=0),
        total_cycles=sum(span.own_cycles for span in spans),
        deadline_misses=deadline_misses,
        shed=shed,
        worst_response_cycles=worst_response,
        jitter_cycles=max(waits, default=0) - min(waits, default=0),
        slack_cycles=deadline_cycles - worst_response if deadline_cycles and spans else None,
    )
