"""Where the flights of a campaign ended, beside what linear covariance predicts."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from plotly.graph_objects import Figure

from sim.common.arrays import Floats
from sim.common.text import counted, number
from sim.pages import style
from sim.pages.page import Chart
from sim.results.campaign import Campaign, approach_axes

_MOST_POINTS, _MOST_OUTLIERS = 10_000, 1000
_MISS = "miss_along_km", "miss_t_km", "miss_r_km"
_TITLES = "along the approach, km", "T, km", "R, km"
APSIDES = "orbit.periapsis_altitude_km", "orbit.apoapsis_altitude_km"


class Forecast(NamedTuple):
    """What linear covariance predicts of a campaign."""

    miss_km: float
    knowledge_km: float
    burns_m_s: Sequence[float]
    miss_covariance_km2: Floats
    approach_km_s: Floats


def arrival_charts(campaign: Campaign, predicted: Forecast | str) -> Iterator[Chart]:
    if set(APSIDES) <= set(campaign.names):
        chart = style.figure("periapsis height, km", "apoapsis height, km", 420)
        _add_flights(chart, campaign, np.array([campaign.column(name) for name in APSIDES]))
        yield Chart("Final orbits", chart)
    if not set(_MISS) <= set(campaign.names):
        return
    misses_km = np.array([campaign.column(name) for name in _MISS])
    views = {"Across the approach (the B-plane)": [1, 2]}
    if campaign.scenario.mission.miss == "distance":
        views["From the side"] = [0, 1]
    for title, pair in views.items():
        chart = style.figure(_TITLES[pair[0]], _TITLES[pair[1]], 420)
        style.to_scale(chart)
        _add_flights(chart, campaign, misses_km[pair])
        if isinstance(predicted, str):
            caption = f"There is no ellipse of linear covariance: {predicted}."
        else:
            axes = approach_axes(predicted.approach_km_s)[pair]
            spread_km2 = axes @ predicted.miss_covariance_km2 @ axes.T
            _add_ellipses(chart, spread_km2)
            caption = _agreement(misses_km[pair], spread_km2)
        aim = {"symbol": "cross-thin", "size": 11, "line": {"color": style.INK, "width": 1.5}}
        chart.add_scatter(x=[0], y=[0], mode="markers", marker=aim, name="aim", hoverinfo="name")
        yield Chart(title, chart, caption + _frame_the_usual(chart, misses_km[pair]))


def _frame_the_usual(chart: Figure, points_km: Floats) -> str:
    """A wild flight would crowd all the others into one dot. Gives a note if any is left out."""
    ranges_km = np.hypot(*points_km[:, np.isfinite(points_km).all(axis=0)])
    wild = ranges_km > style.SPIKE * np.median(ranges_km)
    if not wild.any() or not (reach_km := 1.2 * float(ranges_km[~wild].max())):
        return ""
    chart.update_layout(xaxis_range=[-reach_km, reach_km], yaxis_range=[-reach_km, reach_km])
    far = f"{counted(int(wild.sum()), 'flight')}, up to {number(ranges_km.max())} km away"
    return f" Outside the frame: {far}."


def _add_flights(chart: Figure, campaign: Campaign, points: Floats) -> None:
    cases = np.flatnonzero(np.isfinite(points).all(axis=0))
    name = "flights"
    if len(cases) > _MOST_POINTS:
        offsets = points[:, cases] - np.median(points[:, cases], axis=1, keepdims=True)
        farthest = cases[np.argsort(-np.hypot(*offsets))[:_MOST_OUTLIERS]]
        name = f"the first {_MOST_POINTS:,} flights, and the farthest {_MOST_OUTLIERS:,}"
        cases = np.union1d(cases[:_MOST_POINTS], farthest)
    faulted = np.isin(cases, [*campaign.texts("failure"), *campaign.texts("unmet")])
    size, opacity = (7, 0.6) if len(cases) <= 1000 else (3, 0.35)
    groups = (
        (name, style.BLUE, cases[~faulted]),
        ("failed or fell short", style.RED, cases[faulted]),
    )
    for label, colour, group in groups:
        if len(group):
            x, y = style.compact(points[:, group])
            chart.add_scatter(
                x=x,
                y=y,
                hovertext=[f"seed {campaign.seed + case}" for case in group.tolist()],
                hovertemplate="%{hovertext}<br>%{x:.4g}, %{y:.4g} km<extra></extra>",
                mode="markers",
                marker={"color": colour, "size": size, "opacity": opacity},
                name=label,
            )


def _add_ellipses(chart: Figure, spread_km2: Floats) -> None:
    variances, directions = np.linalg.eigh(spread_km2)
    turn = np.linspace(0, 2 * np.pi, 181)
    outline = directions * np.sqrt(np.maximum(variances, 0)) @ [np.cos(turn), np.sin(turn)]
    for sigmas, dash in (1, "dot"), (3, "solid"):
        x, y = sigmas * outline
        line, name = {"color": style.ORANGE, "width": 2, "dash": dash}, f"predicted {sigmas}σ"
        chart.add_scatter(x=x, y=y, mode="lines", line=line, name=name, hoverinfo="name")
    x_km, y_km = ([-reach, reach] for reach in 3.2 * np.sqrt(abs(spread_km2.diagonal())))
    chart.update_xaxes(autorangeoptions_include=x_km).update_yaxes(autorangeoptions_include=y_km)


def _agreement(points_km: Floats, spread_km2: Floats) -> str:
    if np.linalg.matrix_rank(spread_km2) < 2:
        return "Linear covariance predicts no spread in this plane."
    points_km = points_km[:, np.isfinite(points_km).all(axis=0)]
    squares = np.sum(points_km * np.linalg.solve(spread_km2, points_km), axis=0)
    return (
        "The ellipses come from linear covariance, with no flight."
        f" {100 * np.mean(squares <= 9):.1f} % of the arrivals lie within 3σ;"
        " of a normal spread, 98.9 % would."
    )
