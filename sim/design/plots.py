"""A porkchop as a page or a table."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from hw_model.errors import InputError
from sim.common import files
from sim.common.arrays import Floats
from sim.common.units import DAY_S
from sim.design.transfers import Porkchop
from sim.results.folders import REPORT_FILE

_CONTOURS = 12
_RANGE = 2.5
"""The dearest contour over the cheapest."""
_KINDS = {
    ".html": files.Kind("a plot", REPORT_FILE.recognises, precious=True),
    ".csv": files.Kind("a table", lambda data: data.startswith(b"depart,days,v_"), precious=True),
}


def porkchop_kind(path: Path) -> files.Kind:
    """A plot that opens offline if the name ends in .html, and numbers if in .csv."""
    if (kind := _KINDS.get(path.suffix.casefold())) is None:
        raise InputError(f"--out {path} must end in .html, for the plot, or .csv, for the numbers")
    return kind


def save_porkchop(grid: Porkchop, output: files.Output) -> None:
    output.write(_page(grid) if output.kind is _KINDS[".html"] else _table(grid))


def _dates(grid: Porkchop) -> list[str]:
    return [grid.epoch.after(days * DAY_S).iso(digits=0) for days in grid.departures_days]


def _table(grid: Porkchop) -> str:
    def rows() -> Iterator[list[object]]:
        yield ["depart", "days", "v_inf_departure_m_s", "v_inf_arrival_m_s"]
        speeds_m_s = 1000 * np.stack([grid.v_inf_departure_km_s, grid.v_inf_arrival_km_s], axis=-1)
        for date, row in zip(_dates(grid), speeds_m_s.round(3).tolist(), strict=True):
            for days, speeds in zip(grid.flights_days.tolist(), row, strict=True):
                yield [date, days, *("" if math.isnan(each) else each for each in speeds)]

    return files.csv_text(rows())


def _page(grid: Porkchop) -> str:
    from plotly.graph_objects import Figure

    from sim.pages.page import figure_page

    axes = {"x": _dates(grid), "y": grid.flights_days}
    leaving, arriving = (
        each.T.astype(np.float32) for each in (grid.v_inf_departure_km_s, grid.v_inf_arrival_km_s)
    )
    titles = {"xaxis_title": "Departure, TDB", "yaxis_title": "Days of flight"}
    figure = Figure(layout={"template": "simple_white", "legend": {"orientation": "h", "y": 1.08}})
    figure.add_contour(
        **axes,
        z=leaving,
        customdata=arriving,
        contours=_levels(grid.v_inf_departure_km_s, _CONTOURS),
        colorscale="Blues_r",
        line={"width": 0},
        colorbar={"title": {"text": "v∞ at departure, km/s", "side": "right"}},
        hovertemplate="%{x|%Y-%m-%d}, %{y:.0f} days<br>"
        "v∞ %{z:.3f} km/s out, %{customdata:.3f} km/s in<extra></extra>",
    )
    figure.add_contour(
        **axes,
        z=arriving,
        name="v∞ at arrival, km/s",
        contours=_levels(grid.v_inf_arrival_km_s, _CONTOURS // 2)
        | {"coloring": "none", "showlabels": True},
        line={"color": "#f08a24", "width": 1.2},
        hoverinfo="skip",
    )
    departure, days = grid.cheapest
    marker = {"symbol": "star", "size": 13, "color": "#e0393e"}
    figure.add_scatter(x=[departure.iso()], y=[days], name="slowest departure", marker=marker)
    caption = (
        f"The slowest departure, at {np.nanmin(leaving):.3f} km/s, is on {departure.iso()[:10]} and"
        f" takes {days:.0f} days. The ridge is where a transfer is half a revolution."
    )
    title = f"{grid.origin.title()} to {grid.target.title()}"
    return figure_page(
        figure.update_traces(mode="markers", selector=2).update_layout(titles), title, caption
    )


def _levels(speeds_km_s: Floats, count: int) -> dict[str, object]:
    """About so many round values, from the least speed up."""
    least = max(float(np.nanmin(speeds_km_s)), 0.1)
    step = float(f"{least * (_RANGE - 1) / count:.1g}")
    return {"start": math.ceil(least / step) * step, "end": least * _RANGE, "size": step}
