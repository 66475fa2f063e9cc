"""Flying each scenario and judging it, whatever became of those before it."""

import os
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hw_model.errors import InputError, RunError
from sim.campaign import montecarlo
from sim.campaign.plan import run_command, setting_pairs
from sim.campaign.runner import chosen_crew
from sim.check.baseline import Baseline, Totals, totals_of
from sim.check.clues import clues, failures
from sim.check.coverage import Coverage
from sim.check.outcome import Checks, Outcome
from sim.common import files
from sim.engines import engine_named
from sim.scenario import Scenario, Settings, bundled_scenarios, load_scenario
from sim.scenario.loading import find_scenario

if TYPE_CHECKING:
    from sim.flight import Flight

Name = str | os.PathLike[str]

_BASELINES = "baselines"


def check(
    scenarios: Name | Iterable[Name],
    seed: int = 0,
    engine: str = "cycle",
    *,
    settings: Settings | None = None,
    jobs: int | None = 1,
    record: bool = False,
    exact: bool = False,
    baselines: Name | None = None,
    junit: Name | None = None,
    coverage: Name | None = None,
    progress: Callable[[Outcome], object] | None = None,
) -> Checks:
    """Hold scenarios to their `[expect]`. One that is bad or fails is an outcome like any other.

    A folder, or the bundled `regression`, stands for the scenarios in it. `record` saves a baseline
    of each that passes, in the folder `baselines`; with `exact`, departing from it is a failure.
    `junit` and `coverage` are files to write. `progress` is given each outcome as it is known.
    """
    engine = engine_named(engine).name
    chosen_crew(jobs, None)
    if coverage is not None and not engine_named(engine).counts_cycles:
        raise InputError("--coverage counts the computer's orders; drop --engine float")
    if record and exact:
        raise InputError("--record replaces the baselines that --exact holds to; give one of them")
    if junit is not None and coverage is not None and Path(junit) == Path(coverage):
        raise InputError(f"--junit and --coverage both name {junit}; give each its own file")
    _reserve(junit, "--junit", (b"<",))
    _reserve(coverage, "--coverage", (b"SF:", b"TN:"))
    asked = [scenarios] if isinstance(scenarios, str | os.PathLike) else scenarios
    names = dict.fromkeys(name for each in asked for name in _members(os.fspath(each)))
    if not names:
        raise InputError("there is nothing to check; name a scenario, or a folder of them")

    counted = None if coverage is None else Coverage()
    folder = None if baselines is None else Path(baselines)
    checker = _Checker(seed, engine, setting_pairs(settings), jobs, record, exact, folder, counted)
    checks = Checks([], counted)
    for name in names:
        checks.outcomes.append(outcome := checker.outcome(name))
        if progress:
            progress(outcome)
    if junit is not None:
        files.write_files(Path(junit).parent, {Path(junit).name: checks.to_junit()})
    if coverage is not None and counted is not None:
        files.write_files(Path(coverage).parent, {Path(coverage).name: counted.to_lcov()})
    return checks


@dataclass
class _Checker:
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

    def outcome(self, name: str) -> Outcome:
        outcome, started = Outcome(name), time.perf_counter()
        try:
            scenario = load_scenario(name, self.settings)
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
        outcome.clues = [*clues(result), self._replay(outcome, self.seed)]
        return flight, totals_of(result.to_json())

    def _judge_campaign(self, outcome: Outcome, scenario: Scenario) -> tuple["Flight", Totals]:
        """The flight is the first case, which is flown again only if a baseline needs it."""
        outcome.cases = cases = scenario.cases or 1
        jobs, measure = (1, self._cover) if self.coverage else (self.jobs, None)
        campaign = montecarlo(scenario, cases, self.seed, self.engine, jobs=jobs, measure=measure)
        outcome.verdicts = campaign.judge(scenario.expected_of_a_campaign)
        outcome.failures = [str(verdict) for verdict in outcome.verdicts if not verdict.passed]
        summary, suspects = campaign.to_json(), []
        for count, column, words in (
            ("failed", "failure", "failed"),
            ("unmet", "unmet", "fell short"),
        ):
            # A scenario that bounds the count allows for some.
            if (causes := campaign.texts(column)) and count not in scenario.expect:
                case, cause = next(iter(causes.items()))
                outcome.failures.append(
                    f"{len(causes):,} of {cases:,} cases {words}; first, {cause}"
                )
                suspects.append(case)
        if outcome.failures:
            worst = (each["case"] for each in summary["worst"])
            seed = self.seed + [*suspects, *campaign.texts("first_alarm"), *worst, 0][0]
            result = self._flight(scenario, seed).result()
            outcome.clues = [*clues(result), self._replay(outcome, seed)]
        return self._flight(scenario, self.seed), totals_of(summary)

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
        """Beside the scenario, or for a bundled one in the working folder."""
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

    def _replay(self, outcome: Outcome, seed: int) -> str:
        command = run_command(outcome.scenario, self.settings, self.engine, Path())
        return f"fly it again: {command} --seed {seed}"


def _members(name: str) -> list[str]:
    """The scenarios in a folder, or else in a bundled group; any other name stands for itself."""
    bundled = bundled_scenarios()
    if name.casefold() in bundled:
        return [name]
    found = sorted(Path(name).glob("*.toml")) if os.path.isdir(name) else []  # noqa: PTH112
    in_folder = [str(path) for path in found if path.name != "pyproject.toml"]
    in_group = [each for each in bundled if each.startswith(f"{name.casefold()}/")]
    return in_folder or in_group or [name]


def _reserve(file: Name | None, flag: str, beginnings: tuple[bytes, ...]) -> None:
    """Refuse a file before the flights. `--junit a.toml b.toml` must not cost a scenario."""
    if file is None:
        return
    path = Path(file)
    files.make_folder(path.parent, flag)
    try:
        if not path.exists():
            return
        if path.is_file():
            with path.open("rb") as held:
                if (beginning := held.read(8)).startswith(beginnings) or not beginning:
                    return
    except OSError as error:
        raise InputError(f"cannot write {path} ({flag}): {error.strerror}") from None
    raise InputError(f"{path} is not an earlier report, and is kept ({flag}); name another file")
