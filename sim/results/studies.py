"""The JSON of the studies. Their pages in the manual say what each key means."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from sim.common.warning import WarningJson
from sim.results.run import Task
from sim.scenario.expect import ExpectationJson


class _Heading(TypedDict):
    format: int
    scenario: str
    word_bits: int
    inputs_digest: NotRequired[str]


class StudyJson(_Heading):
    """Which flight was studied, and how it ended."""

    seed: int
    miss_km: float | None
    failure: str | None
    passed: bool
    warnings: NotRequired[list[WarningJson]]
    """The flight's. A study that was saved before there were any lacks them."""


class TimedTask(Task):
    priority: int
    deadline_s: float | None
    cycles: int


class TimedInterrupt(TypedDict):
    name: str
    vector: int
    entries: int
    cycles: int
    entry_cycles: int


class TimedCode(TypedDict):
    """The kernel has no file or line."""

    routine: str
    file: str | None
    line: int | None
    cycles: int


class TimedRoutine(TimedCode):
    calls: int
    total_cycles: int


class TimedLine(TimedCode):
    text: str | None


class LoadInterval(TypedDict):
    start_s: float
    end_s: float
    awake_cycles: int
    busy_cycles: int
    load: float


class TimedBurn(TypedDict):
    time_s: float
    size_m_s: float
    last_sighting: int | None
    estimate_age_s: float


class TimingJson(StudyJson):
    cycle_time_s: float
    cycles_executed: int
    cycles_elapsed: int
    cycles: dict[str, int]
    work: NotRequired[dict[str, int]]
    deadline_misses: int
    first_late: str | None
    tasks: list[TimedTask]
    interrupts: list[TimedInterrupt]
    routines: list[TimedRoutine]
    lines: list[TimedLine]
    load: list[LoadInterval]
    burns: list[TimedBurn]


class FirstDivergence(TypedDict):
    variable: str
    file: str
    line: int
    text: str
    time_s: float
    value: float
    float_value: float
    unit: str


class Overflow(TypedDict):
    place: str | None
    variable: str | None
    count: int
    time_s: float


class BitUse(TypedDict):
    group: str | None
    words: int
    bits: int
    scale: int | None
    last_place: float | None
    unused_high_bits: int | None
    suggested_scale: int | None
    overflows: int
    underflows: int


class FormatUse(BitUse):
    name: str
    unit: str
    variables: int
    peak: float
    error: float | None


class VariableUse(BitUse):
    name: str
    place: str
    kind: Literal["integer", "normalised", "fixed"]
    shape: list[int]
    unit: str
    format: str | None
    least: float
    greatest: float
    stores: int
    compared: int
    error: float | None
    rms_error: float | None
    relative_error: float | None
    worst_at: str | None


class PrecisionJson(StudyJson):
    float_miss_km: float | None
    float_gap_km: float | None
    tolerance: float
    first_parting: FirstDivergence | None
    overflows: list[Overflow]
    formats: list[FormatUse]
    variables: list[VariableUse]


class GroupBits(TypedDict):
    name: str
    bits: int
    least_bits: int
    keep_bits: int


class MinimumJson(_Heading):
    expect: list[ExpectationJson]
    expectation_assumed: bool
    groups: list[GroupBits]
    settings: dict[str, int]
    seeds: list[int]
    fresh_seeds: list[int]
    excused_seeds: list[int]
    flights: int
