"""What a campaign flies, complete enough to be sent to another machine."""

import functools
import hashlib
import importlib.metadata
import json
import os
import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from hw_model.errors import InputError
from sim.scenario import Scenario, ScenarioSource, Settings, parse_value

if TYPE_CHECKING:
    from sim.flight import Flight

MAX_FLIGHTS = 1_000_000

Measure = Callable[["Flight"], Mapping[str, Any]]
"""Is given each flight before it flies, and returns more columns for its row."""


@dataclass(frozen=True)
class Plan:
    """Everything that decides the rows of a campaign."""

    scenario: Scenario
    seed: int
    engine: str
    against_float: bool
    measure: Measure | None
    program: bytes | None
    """The user's flight program, as it was when the campaign began."""
    version: str
    command: str
    """What flies this scenario, but for the seed."""

    def identity(self) -> dict[str, Any]:
        """Beside the scenario, what two campaigns must share if one is to resume the other."""
        return {
            "seed": self.seed,
            "engine": self.engine,
            "against_float": self.against_float,
            "measure": self.measure and _name_of(self.measure),
            "program": self.program and hashlib.sha256(self.program).hexdigest(),
            "version": self.version,
        }


class Case(NamedTuple):
    plan: Plan
    point: int
    """Which of the campaigns that are flown together it belongs to."""
    number: int


@functools.cache
def installed_version() -> str:
    try:
        return importlib.metadata.version("midcourse")
    except importlib.metadata.PackageNotFoundError:
        return "unknown"


def check_size(cases: int, points: int = 1) -> None:
    if cases < 1:
        raise InputError(f"a campaign needs at least one case, not {cases} (--cases); try 100")
    if cases * points > MAX_FLIGHTS:
        raise InputError(
            f"{cases * points:,} cases are more than the limit of {MAX_FLIGHTS:,} (--cases);"
            " split the study by --seed"
        )


def read_program(scenario: Scenario) -> bytes | None:
    file = scenario.program.file
    try:
        return None if file is None else Path(file).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {file} (program.file): {error.strerror}") from None


def setting_pairs(settings: Settings | None) -> list[tuple[str, Any]]:
    return list(settings.items() if isinstance(settings, Mapping) else settings or ())


def run_command(
    source: ScenarioSource, settings: Sequence[tuple[str, Any]], engine: str, saved_as: Path
) -> str:
    """The `run` of a scenario. One that was made in Python is flown from its saved copy."""
    if isinstance(source, Scenario):
        source, settings = saved_as, []
    words = ["midcourse", "run", os.fspath(source)]
    for key, value in settings:
        words += ["--set", f"{key}={typed(value)}"]
    return shlex.join(words if engine == "cycle" else [*words, "--engine", engine])


def typed(value: Any) -> str:
    """A value as it is written after `--set KEY=`."""
    return value if isinstance(value, str) and parse_value(value) == value else _toml(value)


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ",".join(f"{_toml(key)}={_toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ",".join(map(_toml, value)) + "]"
    return json.dumps(value, default=str, ensure_ascii=False)


def _name_of(measure: Callable[..., Any]) -> str:
    if isinstance(measure, functools.partial):
        return f"{_name_of(measure.func)}{measure.args}{measure.keywords}"
    return getattr(measure, "__qualname__", None) or repr(measure)
