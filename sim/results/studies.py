"""The JSON of the studies. Their pages in the manual give the columns of each table."""

from typing import Any

from typing_extensions import TypedDict

Row = dict[str, Any]


class StudyJson(TypedDict):
    """Which flight was studied, and how it ended."""

    format: int
    scenario: str
    seed: int
    word_bits: int
    inputs_digest: str
    miss_km: float | None
    failure: str | None
    passed: bool


class TimingJson(StudyJson):
    cycle_time_s: float
    cycles_executed: int
    cycles_elapsed: int
    cycles: dict[str, int]
    deadline_misses: int
    first_late: str | None
    tasks: list[Row]
    interrupts: list[Row]
    routines: list[Row]
    lines: list[Row]
    load: list[Row]
    burns: list[Row]


class PrecisionJson(StudyJson):
    float_miss_km: float | None
    float_gap_km: float | None
    tolerance: float
    first_parting: Row | None
    """The first divergence."""
    overflows: list[Row]
    formats: list[Row]
    variables: list[Row]
