"""Phrases that the terminal and the report share."""

from collections.abc import Mapping

from sim.common.text import counted
from sim.results.run import Run
from sim.results.statistics import Judgement
from sim.scenario import Scenario

CONSISTENCY: dict[Judgement, str] = {
    "honest": "consistent with its σ, as far as these flights can tell",
    "overconfident": "overconfident: its errors are larger than its σ",
    "cautious": "cautious: its errors are smaller than its σ",
}
_MISHAPS = {
    "deadline_misses": "missed deadline",
    "overflows": "overflow",
    "restarts": "restart",
    "alarms": "alarm",
}


def verdict_label(run: Run) -> str:
    if run.failure or run.unmet:
        return "Failed" if run.failure else "Fell short"
    return with_warnings("Passed" if run.verdicts else "Flown", len(run.warnings))


def with_warnings(label: str, count: int) -> str:
    return f"{label}, with {counted(count, 'warning')}" if count else label


def flight_dates(scenario: Scenario, end_s: float | None = None) -> str:
    """From the start to an end, which is by default the planned arrival."""
    mission = scenario.mission
    ends = mission.start_epoch, mission.start_epoch.after(end_s or mission.arrival_s)
    return f"{' to '.join(each.iso(digits=0)[:-3].replace('T', ' ') for each in ends)} TDB"


def seeds(first: int, cases: int) -> str:
    return f"seed {first}" if cases == 1 else f"seeds {first} to {first + cases - 1}"


def mishaps(counts: Mapping[str, float | None], first_late: str | None) -> list[str]:
    """What went wrong in the computer."""
    notes = {"deadline_misses": f" ({first_late} was late first)"} if first_late else {}
    return [
        counted(int(count), noun) + notes.get(key, "")
        for key, noun in _MISHAPS.items()
        if (count := counts[key])
    ]
