"""Sweeps: a campaign at each point of a grid, all with the same seeds."""

import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hw_model.errors import InputError
from sim.campaign import storage
from sim.campaign.campaign import Campaign, load_campaign
from sim.campaign.columns import scalars
from sim.campaign.grid import Grid, checked_grid, points_of
from sim.campaign.plan import Measure, Plan, check_size, setting_pairs, typed
from sim.campaign.runner import Progress, Underway, chosen_crew, fly_all, make_plan
from sim.campaign.table import Table
from sim.common import files
from sim.scenario import Scenario, ScenarioSource, Settings, load_scenario

_ARITHMETIC_KEYS = "computer.word_bits", "formats"
_NOT_IN_CSV = "format", "scenario", "settings", "value", "worst", "failures"


@dataclass(frozen=True, eq=False)
class Point:
    settings: dict[str, Any]
    """The value of each varied key."""
    campaign: Campaign | None
    """None if these values make no valid scenario."""
    cause: str | None
    """Why the point cannot fly, or the commonest cause among its failed cases."""

    @property
    def value(self) -> Any:
        """That of the one varied key, or a list of them for a grid."""
        values = list(self.settings.values())
        return values[0] if len(values) == 1 else values


@dataclass(frozen=True, eq=False)
class Sweep:
    scenario: Scenario = field(repr=False)
    """Before any key is varied."""
    vary: Grid
    seed: int
    engine: str
    cases: int
    """At each point."""
    points: list[Point] = field(repr=False)
    seconds: float = 0.0

    def to_json(self) -> dict[str, Any]:
        """What `midcourse sweep --json` prints."""
        return {
            "format": storage.FORMAT,
            "scenario": self.scenario.name,
            "seed": self.seed,
            "engine": self.engine,
            "cases": self.cases,
            "vary": self.vary,
            "points": [
                {"value": point.value, "settings": point.settings, "cause": point.cause}
                | {"folder": point.campaign and _point_name(index)}
                | self._summary(point)
                for index, point in enumerate(self.points)
            ],
            "seconds": self.seconds,
        }

    def _summary(self, point: Point) -> dict[str, Any]:
        if point.campaign:
            return point.campaign.to_json()
        # The same keys as any other point, so that a reader needs no second case.
        table = Table(self.cases, self.seed)
        for case in range(self.cases):
            table.add(case, {"failure": point.cause})
        unflown = Campaign(self.scenario, self.seed, self.engine, self.cases, "", table)
        return unflown.to_json() | {"word_bits": None, "failures": []}


def sweep(
    scenario: ScenarioSource,
    vary: Mapping[str, Iterable[Any]],
    cases: int,
    seed: int = 0,
    engine: str = "cycle",
    *,
    settings: Settings | None = None,
    jobs: int | None = 1,
    scheduler: str | None = None,
    out: str | Path | None = None,
    force: bool = False,
    against_float: bool | None = None,
    measure: Measure | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Fly a campaign for each combination of values: `{"computer.word_bits": [15, 20, 24]}`.

    A point that cannot fly is a result with a cause. Unless it is told, `against_float` is on when
    the word length or a format is varied. The other arguments are those of `montecarlo`.
    """
    started = time.perf_counter()
    grid = checked_grid(vary)
    points, changes = points_of(grid), setting_pairs(settings)
    check_size(cases, len(points))
    crew, folder = chosen_crew(jobs, scheduler), None if out is None else Path(out)
    if against_float is None:
        arithmetic = any(key.startswith(_ARITHMETIC_KEYS) for key in grid)
        against_float = arithmetic and engine.casefold() == "cycle"
    homes = [folder and folder / _point_name(index) for index in range(len(points))]
    flown_as = seed, engine, against_float, measure

    base = make_plan(scenario, changes, *flown_as, folder)
    plans: dict[int, Plan] = {}
    invalid: dict[int, str] = {}
    for index, point in enumerate(points):
        try:
            plans[index] = make_plan(scenario, [*changes, *point.items()], *flown_as, homes[index])
        except InputError as error:
            invalid[index] = str(error).replace("(--set", "(--vary")
    if not plans:  # A misspelt key, most likely.
        raise InputError(invalid[0])

    with storage.locked(folder):
        if folder is not None:
            manifest = base.identity() | {"cases": cases, "vary": list(map(list, grid.items()))}
            manifest["invalid"] = [invalid.get(index) for index in range(len(points))]
            storage.claim(folder, storage.SWEEP, manifest, base.scenario, force=force)
        underway = {at: Underway(plan, cases, homes[at], force=force) for at, plan in plans.items()}
        fly_all(list(underway.values()), crew, progress, on_refusal=Underway.give_up)
        campaigns = {index: each.finish(each.flying_s) for index, each in underway.items()}
        found = [_point(each, campaigns.get(at), invalid.get(at)) for at, each in enumerate(points)]
        seconds = time.perf_counter() - started
        result = Sweep(base.scenario, grid, base.seed, base.engine, cases, found, seconds)
        if folder is not None:
            summary = result.to_json()
            table = files.csv_text(_point_rows(summary["points"]))
            contents = {storage.POINTS: table, storage.SUMMARY: files.json_text(summary)}
            files.write_files(folder, contents)
    return result


def load_sweep(folder: str | Path) -> Sweep:
    """Read the folder that `sweep` saved, whole or interrupted."""
    folder = Path(folder)
    manifest = storage.read_manifest(folder, storage.SWEEP, vary=list, invalid=list)
    try:
        grid = checked_grid(dict(manifest["vary"]))
        listed = list(zip(points_of(grid), manifest["invalid"], strict=True))
    except (TypeError, ValueError):
        raise InputError(f"{folder / storage.SWEEP} is damaged: it has no valid 'vary'") from None
    points = [
        _point(point, None if invalid else load_campaign(folder / _point_name(index)), invalid)
        for index, (point, invalid) in enumerate(listed)
    ]
    scenario = load_scenario(folder / storage.SCENARIO)
    return Sweep(scenario, grid, manifest["seed"], manifest["engine"], manifest["cases"], points)


def _point(settings: dict[str, Any], campaign: Campaign | None, invalid: str | None) -> Point:
    if campaign is None or not campaign.failed:
        return Point(settings, campaign, invalid)
    return Point(settings, campaign, campaign.to_json()["failures"][0]["cause"])


def _point_name(index: int) -> str:
    return f"point-{index:03}"


def _point_rows(points: list[dict[str, Any]]) -> Iterator[list[Any]]:
    rows = []
    for point in points:
        varied = point["settings"].items()
        row = {key: v if isinstance(v, int | float) else typed(v) for key, v in varied}
        kept = {key: value for key, value in point.items() if key not in (*_NOT_IN_CSV, "seconds")}
        rows.append(row | {name: v for name, v in scalars(kept) if name not in row})
    names = list({name: None for row in rows for name, cell in row.items() if cell is not None})
    yield list(names)
    yield from ([row.get(name) for name in names] for row in rows)
