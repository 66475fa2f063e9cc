"""Flying each scenario and judging it, whatever became of those before it."""

import contextlib
import operator
import os
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from hw_model.errors import InputError, RunError
from sim.campaign import montecarlo
from sim.campaign.plan import run_command
from sim.campaign.runner import chosen_workers
from sim.check.baseline import Baseline, Totals
from sim.check.clues import clues, failures
from sim.check.coverage import Coverage
from sim.check.outcome import Checks, Outcome
from sim.common import files
from sim.common.arrays import Whole
from sim.common.bundled import bundled_scenarios
from sim.common.files import Name
from sim.common.reading import files_read
from sim.engines import engine_named
from sim.scenario import Scenario, ScenarioSource, Settings, load_scenario, setting_pairs
from sim.scenario.loading import find_scenario

if TYPE_CHECKING:
    from sim.flight import Flight

_BASELINES = "baselines"
_JUNIT = files.Kind("a JUnit report", lambda data: b'<testsuites name="midcourse"' in data[:99])
_LCOV = files.Kind("a coverage report", lambda data: data.startswith(b"SF:"))


def check(
    scenarios: ScenarioSource | Iterable[ScenarioSource],
    seed: Whole = 0,
    engine: str = "cycle",
    *,
    settings: Settings | None = None,
    jobs: int | None = 1,
    record: bool = False,
    exact: bool = False,
    baselines: Name | None = None,
    junit: Name | None = None,
    coverage: Name | None = None,
    force: bool = False,
    progress: Callable[[Outcome], object] | None = None,
) -> Checks:
    """Hold scenarios to their `[expect]`. One that is bad or fails is an outcome like any other.

    A folder, or the bundled `regression`, stands for the scenarios in it. `record` saves a baseline
    of each that passes, in the folder `baselines`; with `exact`, departing from it is a failure.
    `junit` and `coverage` are files to write, which without `force` replace only earlier ones.
    `progress` is given each outcome as it is known.
    """
    engine = engine_named(engine).name
    chosen_workers(jobs, None)
    if coverage is not None and not engine_named(engine).counts_cycles:
        raise InputError("--coverage counts the computer's instructions; drop --engine float")
    if record and exact:
        raise InputError("--record replaces the baselines that --exact holds to; give one of them")
    if (
        junit is not None
        and coverage is not None
        and Path(junit).resolve() == Path(coverage).resolve()
    ):
        raise InputError(f"--junit and --coverage both name {junit}; give each its own file")
    is_one = isinstance(scenarios, str | os.PathLike | Mapping | Scenario)
    sources = _by_name(cast(Iterable[ScenarioSource], [scenarios] if is_one else scenarios))
    if not sources:
        raise InputError("there is nothing to check; name a scenario, or a folder of them")

    counted = None if coverage is None else Coverage()
    folder = None if baselines is None else Path(baselines)
    seed, changes = operator.index(seed), setting_pairs(settings)
    checker = _Checker(sources, seed, engine, changes, jobs, record, exact, folder, counted)
    inputs = checker.input_files() if force else []
    junit_file, lcov_file = (
        None if name is None else files.Output(Path(name), kind, force, inputs, flag)
        for name, kind, flag in ((junit, _JUNIT, "--junit"), (coverage, _LCOV, "--coverage"))
    )
    checks = Checks([], counted)
    for name in sources:
        checks.outcomes.append(outcome := checker.outcome(name))
        if progress:
            progress(outcome)
    if junit_file:
        junit_file.write(checks.to_junit())
    if lcov_file and counted:
        lcov_file.write(counted.to_lcov())
    return checks


@dataclass
class _Checker:
    sources: dict[str, ScenarioSource]
    seed: int
    engine: str
    settings: list[tuple[str, Any]]
    jobs: int | None
    record: bool
    exact: bool
    baselines: Path | None
    coverage: Coverage | None
    _owners: dict[Path, Path] = field(default_factory=dict)
    """The scenario that each baseline is of."""

    def input_files(self) -> list[Path]:
        """Those of a bad scenario count too."""
        with files_read() as read:
            for name, source in self.sources.items():
                with contextlib.suppress(InputError):
                    read.append(self._baseline_path(name))
                    read += load_scenario(source, self.settings).input_files
        return read

    def outcome(self, name: str) -> Outcome:
        outcome, started = Outcome(name), time.perf_counter()
        try:
            scenario = load_scenario(self.sources[name], self.settings)
            judged = self._judge_flight if scenario.cases is None else self._judge_campaign
            self._use_baseline(outcome, scenario, *judged(outcome, scenario))
        except InputError as error:
            outcome.error = str(error)
        except RunError as error:
            outcome.failures.append(str(error))
        except Exception as error:
            outcome.failures.append(f"the host failed: {type(error).__name__}: {error}")
        outcome.seconds = time.perf_counter() - started
        return outcome

    def _judge_flight(self, outcome: Outcome, scenario: Scenario) -> tuple["Flight", Totals]:
        flight = self._flight(scenario, self.seed)
        self._cover(flight)
        result = flight.result()
        outcome.verdicts, outcome.failures = result.verdicts, failures(result)
        outcome.warnings = result.warnings
        outcome.clues = [*clues(result), *self._replay(outcome, self.seed)]
        cycles = result.computer["cycles_executed"]
        return flight, Totals(
            miss_km=result.miss_km, delta_v_m_s=result.delta_v_m_s, cycles_executed=cycles
        )

    def _judge_campaign(self, outcome: Outcome, scenario: Scenario) -> tuple["Flight", Totals]:
        """The flight is the first case, which is flown again only if a baseline needs it."""
        outcome.cases = cases = scenario.cases or 1
        jobs, measure = (1, self._cover) if self.coverage else (self.jobs, None)
        campaign = montecarlo(scenario, cases, self.seed, self.engine, jobs=jobs, measure=measure)
        outcome.verdicts = campaign.judge(scenario.expected_of_a_campaign)
        outcome.failures = [str(verdict) for verdict in outcome.verdicts if not verdict.passed]
        outcome.warnings = campaign.warnings
        summary, suspects = campaign.to_json(), []
        for words, causes in campaign.shortfalls():
            case, cause = next(iter(causes.items()))
            outcome.failures.append(f"{len(causes):,} of {cases:,} cases {words}; first, {cause}")
            suspects.append(case)
        if outcome.failures:
            worst = (each["case"] for each in summary["worst"])
            seed = self.seed + [*suspects, *campaign.texts("first_alarm"), *worst, 0][0]
            result = self._flight(scenario, seed).result()
            outcome.clues = [*clues(result), *self._replay(outcome, seed)]
        return self._flight(scenario, self.seed), Totals(
            miss_km=summary["miss_km"]["rms"],
            delta_v_m_s=summary["delta_v_m_s"]["mean"],
            cycles_executed=summary["computer"]["cycles_executed"],
        )

    def _use_baseline(
        self, outcome: Outcome, scenario: Scenario, flight: "Flight", totals: Totals
    ) -> None:
        path = self._baseline_path(outcome.scenario)
        if path.exists():
            was = Baseline.read(path)
            outcome.baseline = path
            outcome.change = was.change_to(Baseline.of(flight, totals), flight)
            is_held = self.exact or not (scenario.expect or self.record)
            if is_held and outcome.change.flies_otherwise:
                outcome.failures.append("it does not fly as its baseline did")
        elif self.exact:
            raise InputError(f"there is no baseline {path} (--exact); make it with --record")
        if self.record and outcome.passed:
            files.make_folder(path.parent, "--baselines")
            Baseline.of(flight, totals).write(path)
            outcome.baseline, outcome.recorded = path, True
        elif self.record:
            outcome.clues.append("not recorded, as it did not pass")

    def _baseline_path(self, name: str) -> Path:
        """Beside the scenario, or in the working folder for one that has no file of the user's."""
        if self.sources[name] != name:
            return (self.baselines or Path(_BASELINES)) / f"{Path(name).name}.json"
        file = find_scenario(name, Path())
        if name.casefold() in bundled_scenarios():
            path = (self.baselines or Path(_BASELINES)) / f"{name.casefold()}.json"
        else:
            path = (self.baselines or file.parent / _BASELINES) / f"{file.stem}.json"
        owner = self._owners.setdefault(path.resolve(), file.resolve())
        if owner != file.resolve() and (self.record or path.exists()):
            raise InputError(f"{path} would be the baseline of {owner} too; rename one of them")
        return path

    def _flight(self, scenario: Scenario, seed: int) -> "Flight":
        from sim.flight import Flight

        return Flight(scenario, seed, self.engine)

    def _cover(self, flight: "Flight") -> dict[str, Any]:
        if self.coverage:
            self.coverage.fly(flight)
        return {}

    def _replay(self, outcome: Outcome, seed: int) -> list[str]:
        """No command names a scenario that was made in Python."""
        name = outcome.scenario
        command = run_command(name, self.settings, self.engine, Path())
        return [f"fly it again: {command} --seed {seed}"] if self.sources[name] == name else []


def _by_name(asked: Iterable[ScenarioSource]) -> dict[str, ScenarioSource]:
    sources: dict[str, ScenarioSource] = {}
    for each in asked:
        if isinstance(each, str | os.PathLike):
            sources |= {name: name for name in _members(os.fspath(each))}
        elif sources.setdefault((made := load_scenario(each)).name, made) != made:
            raise InputError(f"two scenarios are called '{made.name}'; give each its own name")
    return sources


def _members(name: str) -> list[str]:
    """The scenarios in a folder, or else in a bundled group; any other name stands for itself."""
    bundled = bundled_scenarios()
    if name.casefold() in bundled:
        return [name]
    found = sorted(Path(name).glob("*.toml")) if os.path.isdir(name) else []
    in_folder = [str(path) for path in found if path.name != "pyproject.toml"]
    in_group = [each for each in bundled if each.startswith(f"{name.casefold()}/")]
    return in_folder or in_group or [name]
