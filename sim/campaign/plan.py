"""What a campaign flies, complete enough to be sent to another machine."""

import functools
import operator
import os
import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from hw_model.errors import InputError
from sim.common.arrays import Whole
from sim.engines import DEFAULT
from sim.results.campaign import MAX_FLIGHTS, Manifest
from sim.results.folders import FORMAT
from sim.results.grid import typed
from sim.scenario import Scenario, ScenarioSource
from sim.scenario.program_files import ProgramFiles, program_files

if TYPE_CHECKING:
    from sim.flight import Flight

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
    program: ProgramFiles | None
    """The user's flight program, as it was when the campaign began."""
    version: str
    build: str
    command: str
    """What flies this scenario, but for the seed."""

    def manifest(self, cases: int) -> Manifest:
        return {
            "format": FORMAT,
            "seed": self.seed,
            "engine": self.engine,
            "against_float": self.against_float,
            "measure": _name_of(self.measure) if self.measure else None,
            "program": self.program.digest if self.program else None,
            "version": self.version,
            "build": self.build,
            "cases": cases,
        }


class Case(NamedTuple):
    plan: Plan
    point: int
    """Which of the campaigns that are flown together it belongs to."""
    number: int


def checked_cases(cases: Whole, points: int = 1) -> int:
    if (cases := operator.index(cases)) < 1:
        raise InputError(f"a campaign needs at least one case, not {cases} (--cases); try 100")
    if cases * points > MAX_FLIGHTS:
        raise InputError(
            f"{cases * points:,} cases are more than the limit of {MAX_FLIGHTS:,} (--cases);"
            " split the study by --seed"
        )
    return cases


def read_program(scenario: Scenario) -> ProgramFiles | None:
    return program_files(file) if (file := scenario.program.own_file) else None


def run_command(
    source: ScenarioSource, settings: Sequence[tuple[str, Any]], engine: str, saved_as: Path
) -> str:
    """The `run` of a scenario. One that was made in Python is flown from its saved copy."""
    if not isinstance(source, str | os.PathLike):
        source, settings = saved_as, []
    words = ["midcourse", "run", os.fspath(source)]
    for key, value in settings:
        words += ["--set", f"{key}={typed(value)}"]
    return shlex.join(words if engine == DEFAULT.name else [*words, "--engine", engine])


def _name_of(measure: Callable[..., Any]) -> str:
    if isinstance(measure, functools.partial):
        return f"{_name_of(measure.func)}{measure.args}{measure.keywords}"
    return getattr(measure, "__qualname__", None) or repr(measure)
