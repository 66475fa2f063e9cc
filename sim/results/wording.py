"""Phrases that the terminal and the report share."""

from collections.abc import Mapping

from sim.common.text import counted
from sim.results.statistics import Judgement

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
