"""The path of a run, seen from the mission's centre and from each body that it visits."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from plotly.graph_objects import Figure

from sim import truth
from sim.common.arrays import Floats
from sim.common.text import called, number
from sim.common.units import AU_KM
from sim.pages import style
from sim.pages.navigation import sighting_name
from sim.pages.page import Chart
from sim.results.histories import RecordedRun

_MOST_POINTS, _MOST_MARKS, _MOST_LABELS = 20_000, 500, 8
_PATH, _SIGHTING, _THRUST, _LOST = "#6db1ff", "#7df0c0", "#ffab4d", "#ff6b6b"
_VEIL = "rgba(12, 20, 36, 0.75)"


@dataclass(frozen=True, eq=False)
class _View:
    """A stretch of the flight about one body, flattened onto the plane that it mostly keeps to."""

    run: RecordedRun
    body: str
    times_s: Floats
    positions_km: Floats
    axes: Floats
    """2 × 3, and scaled from km to the chart's unit."""
    unit: str

    def at(self, times_s: list[float]) -> Floats:
        return np.array([np.interp(times_s, self.times_s, each) for each in self.path])

    @functools.cached_property
    def path(self) -> Floats:
        return self.axes @ self.positions_km.T

    def radius(self, body: str) -> float:
        return truth.body(body).radius_km * float(np.linalg.norm(self.axes[0]))

    @property
    def outwards(self) -> int:
        """1 if the path bows upwards, and -1 if downwards. Labels of burns go to that side."""
        return 1 if self.path[1].mean() > 0 else -1

    def shows(self, time_s: float) -> bool:
        return bool(self.times_s[0] <= time_s <= self.times_s[-1])


def trajectory_charts(run: RecordedRun) -> Iterator[Chart]:
    centre, times_s = run.scenario.mission.centre, run.truth.times_s
    visited = _visited(run)
    whole = _view(run, centre, times_s, run.truth.states)
    length, breadth = np.ptp(whole.path, axis=1)
    height = 360 if breadth < 0.3 * length else 500
    chart = _drawn(whole, {name: states[:, :3] for name, states in visited.items()}, height)
    caption = "To scale, in the plane of the path. Other bodies are where the flight came nearest."
    yield Chart(f"About {called(centre)}", chart, caption, "most", dark=True)

    for name, states in visited.items():
        relative = run.truth.states - states
        ranges_km, body = np.linalg.norm(relative[:, :3], axis=1), truth.body(name)
        nearest = int(ranges_km.argmin())
        near = ranges_km < max(8 * body.radius_km, 4 * ranges_km[nearest])
        if nearest and near.sum() > 1 and ranges_km[nearest] < body.influence_km:
            first, last = np.flatnonzero(near)[[0, -1]]
            stretch = slice(first, last + 1)
            view = _view(run, name, times_s[stretch], relative[stretch])
            height_km = number(max(0.0, ranges_km[nearest] - body.radius_km))
            caption = f"Lowest: about {height_km} km up, at {run.unit.tell(times_s[nearest])}."
            yield Chart(
                f"Close to {called(name)}",
                _drawn(view, {}, height),
                caption,
                "third",
                dark=True,
            )


def powered_charts(run: RecordedRun) -> Iterator[Chart]:
    """Height and mass, for a flight that is under thrust for long enough to show."""
    times_s, unit, mission = run.truth.times_s, run.unit, run.scenario.mission
    heights = style.figure(unit.title, "height, km")
    for name, states in {mission.centre: np.zeros((1, 6)), **_visited(run)}.items():
        ranges_km = np.linalg.norm((run.truth.states - states)[:, :3], axis=1)
        heights_km = np.maximum(ranges_km - truth.body(name).radius_km, 1.0)
        kept = style.thinned(_travel(np.log(heights_km)[:, None]), _MOST_POINTS // 4)
        x, y = style.compact(times_s[kept] / unit.seconds), style.compact(heights_km[kept])
        line = {"color": style.BODY_COLOURS[name]}
        heights.add_scatter(x=x, y=y, mode="lines", line=line, name=f"above {called(name)}")
        if heights_km.max() > 30 * heights_km.min():
            heights.update_yaxes(type="log", dtick=1)
    yield Chart("Height", heights.update_layout(showlegend=True))

    mass, kept = style.figure(unit.title, "mass, kg"), style.thinned(times_s, _MOST_POINTS // 4)
    x, y = style.compact(times_s[kept] / unit.seconds), style.compact(run.truth.masses_kg[kept])
    yield Chart("Mass", mass.add_scatter(x=x, y=y, mode="lines", line_color=style.ORANGE, name=""))


def _visited(run: RecordedRun) -> dict[str, Floats]:
    """The states of the target, and of each body whose pull the flight comes well within."""
    mission, ephemeris = run.scenario.mission, run.scenario.ephemeris()
    departure = ["earth"] if mission.centre == "sun" else []
    visited = {}
    for name in dict.fromkeys([mission.target, *run.scenario.forces.perturbers, *departure]):
        body = truth.body(name)
        if name != mission.centre and (name == mission.target or body.primary == mission.centre):
            states = ephemeris.state(name, mission.centre, run.truth.times_s)
            nearest_km = np.linalg.norm((run.truth.states - states)[:, :3], axis=1).min()
            if name == mission.target or nearest_km < 3 * body.influence_km:
                visited[name] = states
    return visited


def _view(run: RecordedRun, body: str, times_s: Floats, states: Floats) -> _View:
    """The farthest point is to the right, and north is towards the reader."""
    positions_km = states[:, :3]
    ranges_km = np.linalg.norm(positions_km, axis=1)
    right = positions_km[ranges_km.argmax()] / ranges_km.max()
    across = np.linalg.svd(np.cross(right, positions_km), full_matrices=False).Vh[0]
    north = across if across[2] >= 0 else -across
    unit, unit_km = ("au", AU_KM) if ranges_km.max() > AU_KM / 10 else ("1,000 km", 1000.0)
    axes = np.array([right, np.cross(north, right)]) / unit_km
    return _View(run, body, times_s, positions_km, axes, unit)


def _drawn(view: _View, others_km: dict[str, Floats], height: int) -> Figure:
    chart = style.figure(view.unit, "", height, dark=True)
    style.to_scale(chart)
    places = {view.body: np.zeros(2)}
    for name, path_km in others_km.items():
        x, y = style.compact(view.axes @ path_km[style.thinned(view.times_s, 400)].T)
        line = {"color": "#55648a", "width": 1, "dash": "dot"}
        chart.add_scatter(x=x, y=y, mode="lines", line=line, hoverinfo="skip", showlegend=False)
        nearest = np.linalg.norm(view.positions_km - path_km, axis=1).argmin()
        places[name] = view.axes @ path_km[nearest]
    for name, place in places.items():
        _add_body(chart, view, name, place)
    _add_path(chart, view)
    _add_sightings(chart, view)
    _add_burns(chart, view)
    _add_end(chart, view)
    # The frame is the flight's; the paths of other bodies may leave it.
    rims = [at + side * view.radius(name) for name, at in places.items() for side in (-1, 1)]
    low, high = (ends(np.vstack([view.path.T, *rims]), axis=0) for ends in (np.min, np.max))
    margin = 0.08 * max(high - low)
    x_range, y_range = np.column_stack([low - margin, high + margin]).tolist()
    return chart.update_layout(xaxis_range=x_range, yaxis_range=y_range)


def _add_body(chart: Figure, view: _View, name: str, place: Floats) -> None:
    """A disc of its true size, and a dot for when that is too small to see."""
    radius = view.radius(name)
    turn, colour = np.linspace(0, 2 * np.pi, 121), style.BODY_COLOURS[name]
    x, y = place[:, None] + radius * np.array([np.cos(turn), np.sin(turn)])
    quiet = {"showlegend": False, "hoverinfo": "skip"}
    chart.add_scatter(x=x, y=y, mode="none", fill="toself", fillcolor=colour, **quiet)
    dot = {"color": colour, "size": 9}
    chart.add_scatter(x=place[:1], y=place[1:], mode="markers", marker=dot, **quiet)
    label = {"text": name.title(), "showarrow": False, "x": place[0]}
    if radius > 0.06 * np.ptp(view.path, axis=1).max():
        chart.add_annotation(y=place[1], font_color=style.NIGHT, **label)
    else:
        side = -view.outwards
        chart.add_annotation(
            y=place[1] + side * radius, yshift=16 * side, font_color="#fff", bgcolor=_VEIL, **label
        )


def _add_path(chart: Figure, view: _View) -> None:
    # Evenly in angle, so that the low revolutions of a spiral keep their shape.
    ranges_km = np.linalg.norm(view.positions_km, axis=1, keepdims=True)
    travel = _travel(np.hstack([view.positions_km / ranges_km, np.log(ranges_km)]))
    kept = style.thinned(travel + view.times_s / max(1.0, view.times_s[-1]), _MOST_POINTS)
    times_s, (x, y), unit = view.times_s[kept], style.compact(view.path[:, kept]), view.run.unit
    width = 2 if travel[-1] < 60 else 0.7
    chart.add_scatter(
        x=x,
        y=y,
        customdata=style.compact(times_s / unit.seconds),
        hovertemplate=f"%{{customdata:.2f}} {unit.name}<extra></extra>",
        mode="lines",
        line={"color": _PATH, "width": width},
        name="true path",
    )
    firing = np.zeros(len(kept), bool)
    for burn in view.run.summary.burns:
        first, last = np.searchsorted(times_s, [burn.start_s, burn.start_s + burn.duration_s])
        firing[first : last + 1] |= last - first > 2 or not view.run.is_brief(burn)
    if firing.any():
        line = {"color": _THRUST, "width": 1.5 * width}
        lit = np.where(firing, y, np.nan)
        chart.add_scatter(x=x, y=lit, mode="lines", line=line, hoverinfo="skip", name="thrust")


def _add_sightings(chart: Figure, view: _View) -> None:
    taken = [each for each in view.run.sightings if each.accepted and view.shows(each.time)]
    if taken := taken[:: 1 + len(taken) // _MOST_MARKS]:
        x, y = view.at([each.time for each in taken])
        stars = view.run.scenario.catalogue
        told = [
            f"{sighting_name(each, stars)}<br>{view.run.unit.tell(each.time)}" for each in taken
        ]
        marker = {"color": _SIGHTING, "size": 6, "line": {"color": style.NIGHT, "width": 1}}
        hover = {"hovertext": told, "hoverinfo": "text"}
        chart.add_scatter(x=x, y=y, mode="markers", marker=marker, name="sighting", **hover)


def _add_burns(chart: Figure, view: _View) -> None:
    burns = [burn for burn in view.run.summary.burns if view.shows(burn.time_s)]
    burns = list(filter(view.run.is_brief, burns))
    if not (burns := burns[:: 1 + len(burns) // _MOST_MARKS]):
        return
    x, y = view.at([burn.time_s for burn in burns])
    sizes = [f"{number(burn.size_m_s)} m/s" for burn in burns]
    told = [f"{m_s}<br>{view.run.unit.tell(b.time_s)}" for m_s, b in zip(sizes, burns, strict=True)]
    marker = {"color": _THRUST, "size": 11, "symbol": "diamond"}
    hover = {"hovertext": told, "hoverinfo": "text"}
    chart.add_scatter(x=x, y=y, mode="markers", marker=marker, name="burn", **hover)
    if len(burns) <= _MOST_LABELS:
        arrow = {"arrowcolor": _THRUST, "arrowwidth": 0.6, "arrowhead": 0, "standoff": 6}
        # Neighbours take turns at two heights, and keep clear of each other.
        heights = -28 * view.outwards, -52 * view.outwards
        for index, size in enumerate(sizes):
            place = {"x": x[index], "y": y[index], "ax": 0, "ay": heights[index % 2]}
            chart.add_annotation(text=size, font_color=_THRUST, bgcolor=_VEIL, **place, **arrow)


def _add_end(chart: Figure, view: _View) -> None:
    if view.shows(view.run.end_s):
        x, y = view.at([view.run.end_s])
        marker = {"color": "#fff", "size": 10, "symbol": "circle-open", "line": {"width": 2}}
        lost = {"color": _LOST, "size": 12, "symbol": "x"}
        name, marker = ("failure", lost) if view.run.summary.failure else ("end", marker)
        chart.add_scatter(x=x, y=y, mode="markers", marker=marker, name=name, hoverinfo="name")


def _travel(points: Floats) -> Floats:
    """The length of the line through them, up to each."""
    return np.concatenate([[0.0], np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum()])
