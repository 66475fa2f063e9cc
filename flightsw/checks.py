"""What the executive asks of a program before either engine will fly it."""

from collections.abc import Iterator, Mapping
from typing import Any

from flightsw.executive import alarms, events
from flightsw.executive.events import LAST_PROGRAM_CODE, MAX_ACTIVITIES
from flightsw.executive.state import CYCLE_TIME_S, CYCLES_PER_TICK
from flightsw.executive.timers import ARMING_TICKS
from flightsw.language import Alarm, Load, Telemetry
from flightsw.language.discovery import bundled
from flightsw.language.routines import IDLE_PRIORITY, INTERRUPT_PRIORITY, Activity
from hw_model.errors import InputError

_PROGRAM_VECTORS = range(0o4024, 0o4050, 4)
_LEAST_TASK_PERIOD_TICKS = 64


def check(load: Load) -> None:
    """Refuse a program that the executive cannot run. The load is one `for_computer`."""
    activities = load.program.activities
    if not 1 <= len(activities) <= MAX_ACTIVITIES:
        raise InputError(
            f"program {load.program.name} has {len(activities)} jobs and tasks; "
            f"it must have 1 to {MAX_ACTIVITIES}"
        )
    for number, activity in enumerate(activities):
        if not isinstance(activity, Activity):
            name = getattr(activity, "name", activity)
            raise InputError(f"{name} in program {load.program.name} needs @job(…) or @task()")
        for complaint in _complaints(activity, load, repeated=activity in activities[:number]):
            code = activity.function.__code__
            raise InputError(
                f"{code.co_filename}:{code.co_firstlineno}: {activity.name} {complaint}"
            )
    alarms_of(load)
    messages_of(load)


def _complaints(activity: Activity, load: Load, *, repeated: bool) -> Iterator[str]:
    period_s = load.value(activity.period_s)
    tick_s = CYCLES_PER_TICK * load.value(CYCLE_TIME_S)
    least_s, most_s = _LEAST_TASK_PERIOD_TICKS * tick_s, ARMING_TICKS * tick_s
    if repeated:
        yield "is in the program twice"
    if not IDLE_PRIORITY < activity.priority <= INTERRUPT_PRIORITY:
        yield f"has priority {activity.priority}; a job's is 1 to {INTERRUPT_PRIORITY - 1}"
    if period_s < 0 or load.value(activity.deadline_s) < 0:
        yield "has a negative period or deadline"
    if activity.on is not None and activity.on.vector not in _PROGRAM_VECTORS:
        yield "is on an interrupt that the executive keeps for its timers; use start_at()"
    if activity.priority == INTERRUPT_PRIORITY and period_s and not least_s <= period_s <= most_s:
        yield f"has a period of {period_s:g} s; a task's is {least_s:g} to {most_s:g} s"


def alarms_of(load: Load) -> dict[int, Alarm]:
    """The executive's alarms and the program's, by code."""
    found = *vars(alarms).values(), *load.program.declarations
    declared = [each for each in found if isinstance(each, Alarm)]
    return _by_code("alarm", {each: each.name for each in declared}, alarms.FIRST_PROGRAM_CODE)


def messages_of(load: Load) -> dict[int, type[Telemetry]]:
    """The executive's messages and the program's, by code."""
    found = events.Committing, events.Restored, *load.program.declarations
    declared = [it for it in found if isinstance(it, type) and issubclass(it, Telemetry)]
    return _by_code("message", {it: it.__name__ for it in declared if it is not Telemetry}, 1)


def _by_code(kind: str, names: Mapping[Any, str], least: int) -> dict[int, Any]:
    known: dict[int, Any] = {}
    codes = range(least, LAST_PROGRAM_CODE + 1)
    for each, ours in zip(names, bundled(names), strict=True):
        if not ours and each.code not in codes:
            raise InputError(
                f"{kind} {names[each]} has code {each.code}; it must be {least} to {codes[-1]}"
            )
        if (taken := known.setdefault(each.code, each)) is not each:
            raise InputError(
                f"{kind}s {names[taken]} and {names[each]} share code {each.code};"
                f" no bundled {kind} has one from 1000 to {codes[-1]}"
            )
    return known
