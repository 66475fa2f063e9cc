"""The page of a sweep."""

from collections.abc import Iterator
from typing import Any, cast

from sim.common.text import NONE, counted, listed, number
from sim.common.warning import MissionWarning
from sim.engines import engine_named
from sim.pages import style
from sim.pages.arrivals import APSIDES
from sim.pages.grid import Grid, Reading, label, reading, where
from sim.pages.page import Chart, Page, Table, Tile, Tone, Verdict, Width
from sim.results.campaign import Campaign
from sim.results.sweep import PointJson, Sweep
from sim.results.wording import flight_dates, mishaps, seeds, with_warnings

_MOST_DETAILS = 4

_MISS = Reading("RMS", "miss_km.rms", style.BLUE, interval="miss_km.ci95.rms")
_FUEL = Reading("mean", "delta_v_m_s.mean", style.ORANGE, interval="delta_v_m_s.ci95.mean")
_GAP = Reading("RMS", "float_gap_km.rms", style.CYAN, interval="float_gap_km.ci95.rms")
_FLOAT = Reading("RMS on the float engine", "float_miss_km.rms", style.GREY)
_KNOWN = Reading("RMS", "knowledge_km.rms", style.GREEN, interval="knowledge_km.ci95.rms")
_SIGMA = Reading("onboard σ", "sigma_km.rms", style.GREY)
_PROPELLANT = Reading("mean", "propellant_kg.mean", style.ORANGE)
_LOWEST = Reading("least", "periapsis_altitude_km.min", style.BLUE)
_HIGHEST = Reading("greatest", "apoapsis_altitude_km.max", style.PURPLE)
_CYCLES = Reading("mean", "computer.cycles_executed", style.PURPLE)
_FIXED = Reading("used", "computer.fixed_words", style.BLUE)
_ERASABLE = Reading("used", "computer.erasable_words", style.GOLD)
_LATE = Reading("in all", "computer.deadline_misses", style.RED)
_OVERFLOWS = Reading("in all", "computer.overflows", style.RED)

_Charts = tuple[tuple[str, str, list[Reading]], ...]
"""The title, unit and readings of each. One is drawn if its first reading is ever above zero."""

_FLIGHT_CHARTS: _Charts = (
    ("Miss", "km", [_MISS, _FLOAT]),
    ("Distance from the float engine's arrival", "km", [_GAP]),
    ("Fuel: Δv", "m/s", [_FUEL]),
    ("Fuel: propellant", "kg", [_PROPELLANT]),
    ("Least periapsis height", "km", [_LOWEST]),
    ("Greatest apoapsis height", "km", [_HIGHEST]),
    ("Navigation error", "km", [_KNOWN, _SIGMA]),
)
_COMPUTER_CHARTS: _Charts = (
    ("Cycles", "cycles a flight", [_CYCLES]),
    ("Missed deadlines", "in all flights", [_LATE]),
    ("Overflows", "in all flights", [_OVERFLOWS]),
    ("Fixed memory", "words", [_FIXED]),
    ("Erasable memory", "words", [_ERASABLE]),
)


def sweep_page(sweep: Sweep) -> Page:
    summary = sweep.to_json()
    pairs = zip(summary["points"], sweep.points, strict=True)
    points = [cast(PointJson, {**told, **_orbit(point.campaign)}) for told, point in pairs]
    grid = Grid(summary["vary"], points)
    flight = [*grid.maps("Miss, km RMS", _MISS), *_charts(grid, _FLIGHT_CHARTS, "half")]
    computer = (
        list(_charts(grid, _COMPUTER_CHARTS, "third"))
        if engine_named(sweep.engine).counts_cycles
        else []
    )
    flown = seeds(sweep.seed, sweep.cases)
    spans = {flight_dates(point.campaign.scenario) for point in sweep.points if point.campaign}
    dates = f" · {spans.pop()}" if len(spans) == 1 else ""
    return Page(
        sweep.scenario.name,
        f"sweep of {listed(sweep.vary)} · {flown} · {sweep.engine} engine{dates}",
        _verdict(points, sweep.warnings),
        list(_tiles(points)),
        [("Flight", flight), ("Computer", computer), ("Points", [_table(sweep, points)])],
        sweep.scenario.to_toml(),
    )


def _charts(grid: Grid, charts: _Charts, width: Width) -> Iterator[Chart]:
    for title, unit, readings in charts:
        if any(reading(point, readings[0].path) for point in grid.points):
            yield grid.chart(title, unit, readings, width)


def _orbit(campaign: Campaign | None) -> dict[str, Any]:
    """The statistics of a point's final orbits, which its summary lacks."""
    if campaign is None:
        return {}
    names = [name for name in APSIDES if name in campaign.names]
    return {name.removeprefix("orbit."): campaign.statistics(name) for name in names}


def _verdict(points: list[PointJson], warnings: list[MissionWarning]) -> Verdict:
    failing = [point for point in points if point["failed"] or point["unmet"]]
    unfinished = sum(point["finished"] < point["cases"] for point in points)
    troubled = [point for point in points if _troubles(point)]
    count = counted(len(points), "point")

    headline = f"All {count} fly" if len(points) > 1 else "The one point flies"
    if failing:
        headline = f"{len(points) - len(failing):,} of {count} fly as they should"
    elif unfinished:
        headline = f"{len(points) - unfinished:,} of {count} are finished"
    name, judged = _judged(points)
    if values_km := _readings([point for point in points if point not in failing], judged):
        ends = dict.fromkeys(map(number, (min(values_km), max(values_km))))
        words = "and miss by" if judged is _MISS else f"with a {name} of"
        headline += f", {words} {' to '.join(ends)} km RMS"

    ranked = sorted(troubled, key=lambda point: point not in failing)
    details = [f"At {where(point)}: {_troubles(point)}." for point in ranked[:_MOST_DETAILS]]
    if more := len(troubled) - len(details):
        details.append(f"The table of points has {more:,} more.")
    if not troubled:
        details.append("No flight failed, and the computer raised no alarm.")

    if len(failing) == len(points):
        return Verdict("bad", "No point flies", f"{headline}.", details, warnings)
    badge = "Unfinished" if unfinished else "Some points fail" if failing else "Flown"
    tone: Tone = "warning" if troubled or warnings else "good"
    return Verdict(tone, with_warnings(badge, len(warnings)), f"{headline}.", details, warnings)


def _judged(points: list[PointJson]) -> tuple[str, Reading]:
    if {point["judged_by"] for point in points if point["arrived"]} == {"knowledge_km"}:
        return "navigation error", _KNOWN
    return "miss", _MISS


def _troubles(point: PointJson) -> str:
    troubles = []
    if point["finished"] < point["cases"]:
        troubles.append(f"only {point['finished']:,} of {point['cases']:,} cases were flown")
    if not point["folder"]:
        troubles.append(str(point["cause"]))
    elif point["cause"]:
        troubles.append(f"{point['failed']:,} of {point['finished']:,} failed ({point['cause']})")
    if point["unmet"]:
        troubles.append(f"{point['unmet']:,} fell short of the expectations")
    if point["honesty"]["verdict"] == "overconfident":
        troubles.append("the filter is overconfident")
    return "; ".join([*troubles, *mishaps(point["computer"], point["first_late"])])


def _readings(points: list[PointJson], what: Reading) -> list[Any]:
    return [value for point in points if (value := reading(point, what.path)) is not None]


def _tiles(points: list[PointJson]) -> Iterator[Tile]:
    flown = sum(point["finished"] for point in points if point["folder"])
    yield Tile("Points", f"{len(points):,}", "", f"{counted(flown, 'flight')} in all")
    arrived = [point for point in points if point["arrived"]]
    name, judged = _judged(points)
    ends = (f"Least {name}, RMS", min, judged, "km"), (f"Greatest {name}, RMS", max, judged, "km")
    for title, choose, what, unit in (*ends, ("Least Δv, mean", min, _FUEL, "m/s")):
        if arrived:
            values = _readings(arrived, what)
            point = arrived[values.index(choose(values))]
            if all(other is point or _stand_apart(point, other, what) for other in arrived):
                yield Tile(title, number(choose(values)), unit, f"at {where(point)}")
            else:
                yield Tile(title, NONE, "", "no one point: the 95 % intervals overlap")


def _stand_apart(point: PointJson, other: PointJson, what: Reading) -> bool:
    """One flight has no interval, and so tells nothing apart."""
    first, second = (reading(each, what.interval) for each in (point, other))
    return None not in (*first, *second) and (first[1] < second[0] or second[1] < first[0])


def _table(sweep: Sweep, points: list[PointJson]) -> Table:
    columns = {"Miss, km": _MISS, "From float, km": _GAP, "Δv, m/s": _FUEL}
    if engine_named(sweep.engine).counts_cycles:
        columns |= {"Cycles": _CYCLES, "Fixed words": _FIXED, "Erasable words": _ERASABLE}
    columns = {head: what for head, what in columns.items() if _readings(points, what)}
    rows = [
        (
            *map(label, point["settings"].values()),
            f"{point['failed']:,}",
            *(number(reading(point, what.path)) for what in columns.values()),
            _troubles(point),
        )
        for point in points
    ]
    heads = *sweep.vary, "Failed", *columns, "Trouble"
    styles = "c" * len(sweep.vary) + "n" * (1 + len(columns)) + "t"
    caption = "Distances are RMS and Δv a mean, of the flights that arrived; cycles, a mean of all."
    return Table("", heads, rows, styles, caption, width="whole")
