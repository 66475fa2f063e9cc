"""What the executive asks of a program before either engine will fly it."""

from collections.abc import Iterator

from flightsw.executive import alarms, events
from flightsw.executive.events import LAST_PROGRAM_CODE, MAX_ACTIVITIES
from flightsw.executive.state import CYCLE_TIME_S, CYCLES_PER_TICK
from flightsw.executive.timers import ARMING_TICKS
from flightsw.language import Alarm, Load, Telemetry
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
    known = {each.code: each for each in vars(alarms).values() if isinstance(each, Alarm)}
    for each in load.program.declarations:
        if isinstance(each, Alarm) and known.get(each.code) != each:
            taken = known.get(each.code)
            _check_code(f"alarm {each.name}", each.code, alarms.FIRST_PROGRAM_CODE)
            if taken:
                raise InputError(f"alarms {taken.name} and {each.name} share code {each.code}")
            known[each.code] = each
    return known


def messages_of(load: Load) -> dict[int, type[Telemetry]]:
    """The executive's messages and the program's, by code."""
    known: dict[int, type[Telemetry]] = {
        each.code: each for each in (events.Committing, events.Restored)
    }
    for each in load.program.declarations:
        if not isinstance(each, type) or not issubclass(each, Telemetry) or each is Telemetry:
            continue
        if (taken := known.get(each.code)) is not each:
            _check_code(f"message {each.__name__}", each.code, 1)
            if taken:
                raise InputError(
                    f"messages {taken.__name__} and {each.__name__} share code {each.code}"
                )
            known[each.code] = each
    return known


def _check_code(what: str, code: int, least: int) -> None:
    if not least <= code <= LAST_PROGRAM_CODE:
        raise InputError(f"{what} has code {code}; it must be {least} to {LAST_PROGRAM_CODE}")
