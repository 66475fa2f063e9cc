"""A run, read back from its folder."""

import csv
import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from pydantic import BaseModel, ValidationError

from hw_model.errors import InputError
from sim.common import files
from sim.common.arrays import Floats
from sim.common.text import TimeUnit
from sim.flight.histories import STATE_COLUMNS
from sim.flight.memory import Region
from sim.flight.result import RESULT_FORMAT
from sim.scenario import Scenario, load_scenario

_REMEDY = "fly the run again with --force"


class Burn(BaseModel):
    time_s: float
    delta_v_m_s: tuple[float, float, float]
    start_s: float
    duration_s: float

    @property
    def size_m_s(self) -> float:
        return math.hypot(*self.delta_v_m_s)


class Alarm(BaseModel):
    time_s: float
    name: str
    meaning: str
    place: str | None


class Task(BaseModel):
    name: str
    runs: int
    worst_cycles: int
    total_cycles: int
    deadline_misses: int
    worst_response_cycles: int
    slack_cycles: int | None


class Computer(BaseModel):
    cycles_executed: int
    cycles_elapsed: int
    fixed_words: int
    erasable_words: int
    overflows: int
    restarts: int
    alarms: list[Alarm]
    tasks: list[Task]


class Fault(BaseModel):
    kind: str
    at_s: float
    struck_s: float | None
    effect: str | None


class Expectation(BaseModel):
    name: str
    min: float | None
    max: float | None
    value: float | None
    passed: bool


class Phase(BaseModel):
    name: str
    days: float
    propellant_kg: float


class Orbit(BaseModel):
    body: str
    periapsis_altitude_km: float
    apoapsis_altitude_km: float | None
    eccentricity: float


class Entry(BaseModel):
    angle_deg: float | None
    vacuum_perigee_km: float


class _Versioned(BaseModel):
    format: int


class Summary(BaseModel):
    """What the report uses of result.json."""

    seed: int
    engine: str
    miss_km: float | None
    knowledge_km: float | None
    sigma_km: float | None
    delta_v_m_s: float
    sightings: int
    burns: list[Burn]
    computer: Computer
    failure: str | None
    expect: list[Expectation]
    faults: list[Fault] = []
    propellant_kg: float | None = None
    phases: list[Phase] | None = None
    orbit: Orbit | None = None
    entry: Entry | None = None


class Sighting(NamedTuple):
    number: int
    time: float
    kind: int
    body: int
    target: int
    status: int
    residual: float
    spread: float
    accepted: int


class Span(NamedTuple):
    name: str
    due_s: float
    begin_s: float
    end_s: float


@dataclass(frozen=True, eq=False)
class Truth:
    times_s: Floats
    states: Floats
    masses_kg: Floats


@dataclass(frozen=True, eq=False)
class Estimates:
    times_s: Floats
    states: Floats
    errors: Floats
    """The estimate less the truth, in km and km/s."""
    sigmas_km: Floats
    sigmas_m_s: Floats


@dataclass(frozen=True, eq=False)
class SavedRun:
    scenario: Scenario
    summary: Summary
    truth: Truth
    estimates: Estimates
    sightings: list[Sighting]
    spans: list[Span]
    regions: list[Region]

    @property
    def end_s(self) -> float:
        return float(self.truth.times_s[-1])

    @property
    def unit(self) -> TimeUnit:
        return TimeUnit.for_span(self.end_s)

    @property
    def cycle_time_s(self) -> float:
        return self.scenario.computer.profile.cycle_time_s

    def is_brief(self, burn: Burn) -> bool:
        """Whether it may be drawn as an instant."""
        return burn.duration_s < self.end_s / 100


def load_run(folder: Path) -> SavedRun:
    summary, scenario = _summary(folder / "result.json"), load_scenario(folder / "scenario.toml")
    truth = _numbers(folder / "truth.csv", "time_s", *STATE_COLUMNS, "mass_kg")
    if not len(truth):
        raise InputError(f"{folder / 'truth.csv'} has no rows; {_REMEDY}")
    errors = [f"error_{name}" for name in STATE_COLUMNS]
    known = _numbers(
        folder / "estimate.csv", "time_s", *STATE_COLUMNS, *errors, "sigma_km", "sigma_m_s"
    )
    known = known[np.argsort(known[:, 0], kind="stable")]
    return SavedRun(
        scenario,
        summary,
        Truth(truth[:, 0], truth[:, 1:7], truth[:, 7]),
        Estimates(known[:, 0], known[:, 1:7], known[:, 7:13], known[:, 13], known[:, 14]),
        _sightings(folder / "telemetry.csv"),
        [Span(*row) for row in _rows(folder / "tasks.csv", Span.__annotations__)],
        [Region(*row) for row in _rows(folder / "memory.csv", Region.__annotations__)],
    )


def _summary(path: Path) -> Summary:
    try:
        text = path.read_bytes()
        if (version := _Versioned.model_validate_json(text).format) != RESULT_FORMAT:
            raise InputError(f"{path} is of format {version}; this midcourse reads {RESULT_FORMAT}")
        return Summary.model_validate_json(text)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except ValidationError as error:
        key = ".".join(map(str, error.errors()[0]["loc"]))
        cause = f"it has no valid '{key}'" if key else "it is not a JSON object"
        raise InputError(f"{path} is damaged: {cause}; {_REMEDY}") from None


def _sightings(path: Path) -> list[Sighting]:
    """Each once, as it was last reported."""
    reported: list[dict[str, str]] = []
    for record, field, value in _rows(path, {"record": str, "field": str, "value": str}):
        if record == "sighting":
            if not reported or field in reported[-1]:
                reported.append({})
            reported[-1][field] = value
    try:
        kinds = Sighting.__annotations__.items()
        found = [Sighting(*(kind(each[name]) for name, kind in kinds)) for each in reported]
    except (KeyError, ValueError):
        raise InputError(f"{path} is damaged: a sighting is not whole; {_REMEDY}") from None
    return list({each.number: each for each in found}.values())


def _numbers(path: Path, *names: str) -> Floats:
    table = np.fromiter(_rows(path, dict.fromkeys(names, float)), (np.float64, len(names)))
    if not np.isfinite(table).all():
        raise InputError(f"{path} is damaged: a number is not finite; {_REMEDY}")
    return table


def _rows(path: Path, kinds: dict[str, Any]) -> Iterator[list[Any]]:
    """Some columns of a file, each as its type."""
    try:
        with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
            lines = csv.reader(file)
            heads = next(lines, [])
            if missing := [name for name in kinds if name not in heads]:
                raise InputError(f"{path} has no column '{missing[0]}'; {_REMEDY}")
            readers = [
                (heads.index(name), files.from_text_cell if kind is str else kind)
                for name, kind in kinds.items()
            ]
            for cells in filter(None, lines):
                yield [read(cells[column]) for column, read in readers]
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; {_REMEDY}") from None
    except InputError:
        raise
    except (ValueError, IndexError, csv.Error):
        raise InputError(f"{path}:{lines.line_num} is damaged; {_REMEDY}") from None
