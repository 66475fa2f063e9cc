"""What a flight said that may explain why it fell short."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from sim.check.source import quoted_line, short_path
from sim.common.units import HOUR_S

if TYPE_CHECKING:
    from flightsw.downlink import RaisedAlarm
    from sim.flight import Result

_MOST_KINDS = 5


def failures(result: "Result") -> list[str]:
    if result.failure is not None:
        return [f"the flight failed: {result.failure}"]
    return result.unmet


def clues(result: "Result") -> Iterator[str]:
    """Each kind of alarm with its line of code, the earliest first: it may cause the rest."""
    kinds: dict[tuple[str, str | None], list[RaisedAlarm]] = {}
    for alarm in result.downlink.alarms:
        kinds.setdefault((alarm.name, alarm.place), []).append(alarm)
    for first, *later in list(kinds.values())[:_MOST_KINDS]:
        time_h = first.cycle * result.scenario.computer.profile.cycle_time_s / HOUR_S
        again = f" and {len(later):,} more time{'s' * (len(later) > 1)}" if later else ""
        code = quoted_line(first.place or "")
        place = short_path(first.place) if first.place and code else first.place
        where = f" in {place}" if place else ""
        yield f"alarm {first.name}{where}, at {time_h:.3f} h{again}: {first.meaning}"
        if code:
            yield f"    {code}"
    if late := result.downlink.first_late:
        yield f"{late} was the first to be late{_holder(result, late)}"


def _holder(result: "Result", late: str) -> str:
    """What had the computer for most of the late job's longest wait."""
    spans = result.downlink.spans
    own = [span for span in spans if span.name == late]
    waiting = max(own, key=lambda span: span.begin_cycle - span.due_cycle)
    due, begun = waiting.due_cycle, waiting.begin_cycle
    held, name = max(
        (min(span.end_cycle, begun) - max(span.begin_cycle, due), span.name) for span in spans
    )
    held_s = held * result.scenario.computer.profile.cycle_time_s
    return f"; it waited {held_s:.3g} s for {name}" if held > 0 and name != late else ""
