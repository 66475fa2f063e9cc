"""Charts of one figure over the points of a sweep."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from plotly.colors import sample_colorscale
from plotly.graph_objects import Figure

from sim.common.text import number, sentence
from sim.pages import style
from sim.pages.page import Chart, Width
from sim.results.sweep import PointJson

_MOST_TICKS, _MOST_LABELLED_CELLS = 12, 100
_LOGARITHMIC_RATIO = 25
_LEAST_CASES_FOR_BARS = 5
# All but the first are open, so that lines which coincide can both be seen.
_SYMBOLS = "circle", "diamond-open", "square-open", "triangle-up-open", "circle-open"


class Reading(NamedTuple):
    name: str
    path: str
    """The dotted name of a number in a point."""
    colour: str
    interval: str = ""


def reading(point: PointJson, path: str) -> Any:
    found: Any = point
    for key in path.split("."):
        found = found and found.get(key)
    return found


def label(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, default=str, ensure_ascii=False)


def where(point: PointJson, without: str = "") -> str:
    varied = point["settings"].items()
    return ", ".join(f"{key} = {label(value)}" for key, value in varied if key != without)


class Grid:
    """One key runs along the x axis, and each combination of the others makes a line."""

    def __init__(self, vary: Mapping[str, Sequence[Any]], points: list[PointJson]) -> None:
        self.points, self._vary = points, vary
        self._key = max(
            vary, key=lambda key: (len(vary[key]) > 1, _numeric(vary[key]), len(vary[key]))
        )
        self._values = vary[self._key]
        self._lines: dict[str, list[PointJson]] = defaultdict(list)
        for point in points:
            self._lines[where(point, without=self._key)].append(point)
        if _numeric(self._values):
            for line in self._lines.values():
                line.sort(key=self._x)

    def chart(self, title: str, unit: str, readings: list[Reading], width: Width) -> Chart:
        """The readings after the first are drawn only if there is a single line."""
        chart, first = self._figure(unit), readings[0]
        drawn = [(line, each) for line in self._lines.values() for each in readings]
        if len(self._lines) > 1:
            coloured = zip(self._lines.items(), self._colours(), strict=True)
            drawn = [(line, first._replace(name=name, colour=c)) for (name, line), c in coloured]
        for rank, (line, each) in enumerate(drawn):
            self._add_line(chart, line, each, rank)
        values = [y for trace in chart.data for y in trace.y if y is not None]
        if _spans_decades(values):
            chart.update_yaxes(type="log", dtick=1 if max(values) > 1e3 * min(values) else "D2")
        else:
            chart.update_yaxes(rangemode="tozero")
        self._mark_failures(chart)
        chart.update_layout(showlegend=len(chart.data) > 1 and len(self._lines) <= _MOST_TICKS)
        caption = sentence(f"{first.name} of the flights that arrived, with its 95 % interval")
        return Chart(title, chart, caption if self._has_bars(first) else "", width)

    def maps(self, title: str, what: Reading) -> Iterator[Chart]:
        """A grid of two keys, as a table of coloured cells."""
        if len(self._vary) != 2 or min(map(len, self._vary.values())) < 2:
            return
        (other,) = self._vary.keys() - {self._key}
        lines = list(self._lines.values())
        values = np.array([[reading(p, what.path) for p in line] for line in lines], float)
        if np.isnan(values).all():
            return
        cells = [[number(value) for value in row] for row in values.tolist()]
        chart = style.figure(style.plain(self._key), style.plain(other))
        chart.add_heatmap(
            x=[style.plain(label(point["settings"][self._key])) for point in lines[0]],
            y=[style.plain(label(line[0]["settings"][other])) for line in lines],
            z=np.log10(np.maximum(values, 1e-6)),
            text=cells,
            texttemplate="%{text}" if values.size <= _MOST_LABELLED_CELLS else None,
            hovertemplate="%{x}, %{y}: %{text}<extra></extra>",
            colorscale=["#e4edfc", style.BLUE, "#12264f"],
            showscale=False,
            xgap=2,
            ygap=2,
        )
        axis = {"type": "category", "showgrid": False}
        caption = "Darker is more. Where no flight arrived, the cell is empty."
        yield Chart(title, chart.update_xaxes(axis).update_yaxes(axis), caption)

    def _has_bars(self, what: Reading) -> bool:
        return bool(what.interval) and self.points[0]["cases"] >= _LEAST_CASES_FOR_BARS

    def _x(self, point: PointJson) -> Any:
        value = point["settings"][self._key]
        return value if _numeric(self._values) else style.plain(label(value))

    def _figure(self, unit: str) -> Figure:
        chart, values = style.figure(style.plain(self._key), unit), self._values
        labels = [style.plain(label(value)) for value in values]
        if not _numeric(values):
            chart.update_xaxes(type="category", categoryarray=labels)
            return chart.update_layout(scattermode="group", scattergap=0.6)
        if len(values) <= _MOST_TICKS:
            chart.update_xaxes(tickvals=values, ticktext=labels)
        return chart.update_xaxes(
            type="log" if _spans_decades(values) else "linear", zeroline=False
        )

    def _colours(self) -> Sequence[str]:
        count = len(self._lines)
        if count <= len(style.COLOURS):
            return style.COLOURS[:count]
        return list(sample_colorscale("Viridis", count, high=0.9))

    def _add_line(self, chart: Figure, line: list[PointJson], what: Reading, rank: int) -> None:
        values = [reading(point, what.path) for point in line]
        if all(value is None for value in values):
            return
        chart.add_scatter(
            x=[self._x(point) for point in line],
            y=values,
            hovertext=[
                f"{style.plain(where(point))}<br>{number(value)}"
                for point, value in zip(line, values, strict=True)
            ],
            hoverinfo="text",
            error_y=_error_bars(line, values, what) if self._has_bars(what) else None,
            # Values that are not numbers have no order, so no line runs through them.
            mode="lines+markers" if _numeric(self._values) else "markers",
            line={"color": what.colour, "width": 2, "dash": "dot" if rank else "solid"},
            marker={"size": 11 if rank else 8, "symbol": _SYMBOLS[rank % len(_SYMBOLS)]},
            name=style.plain(what.name),
        )

    def _mark_failures(self, chart: Figure) -> None:
        """In a strip above the plot, as a point that cannot fly has no height."""
        if failed := [point for point in self.points if point["failed"]]:
            told = [f"{where(point)}: {point['failed']:,} failed" for point in failed]
            chart.add_scatter(
                x=[self._x(point) for point in failed],
                y=[0] * len(failed),
                yaxis="y2",
                hovertext=list(map(style.plain, told)),
                hoverinfo="text",
                mode="markers",
                marker={"color": style.RED, "symbol": "x", "size": 9},
                name="failures",
            )
            strip = {"domain": [0.93, 1], "visible": False, "fixedrange": True}
            chart.update_layout(yaxis_domain=[0, 0.92], yaxis2=strip)


def _error_bars(line: list[PointJson], values: list[Any], what: Reading) -> dict[str, Any]:
    ends = np.array([reading(point, what.interval) or [None, None] for point in line], float)
    below, above = abs(np.maximum(ends.T, 0) - np.array(values, float))
    return {"array": above, "arrayminus": below, "thickness": 1, "width": 3, "color": what.colour}


def _numeric(values: Sequence[Any]) -> bool:
    return all(isinstance(value, int | float) and not isinstance(value, bool) for value in values)


def _spans_decades(values: Sequence[float]) -> bool:
    return min(values) > 0 and max(values) > _LOGARITHMIC_RATIO * min(values)
