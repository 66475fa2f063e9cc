"""What the computer believed, beside what was true."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from plotly.graph_objects import Figure

from hw_model.devices.wiring import Body, Measurement, SextantStatus
from sim import truth
from sim.common.arrays import Floats
from sim.common.text import listed
from sim.pages import style
from sim.pages.page import Chart
from sim.results.histories import History, RecordedRun, Sighting

_MOST_POINTS, _MOST_LINES = 2000, 12
_EDGE_SIGMAS = 6
_AXES = "radial", "along track", "across track"


def navigation_charts(run: RecordedRun) -> Iterator[Chart]:
    known = run.history
    if len(known.time_s):
        axes = _orbit_axes(known.estimate)
        yield from _position_charts(run, axes)
        errors_m_s = 1000 * np.einsum("nij,nj->in", axes, known.velocity_error_km_s)
        chart = _errors(run, errors_m_s, known.sigma_m_s, "m/s")
        marked = 0 < len(run.summary.burns) <= _MOST_LINES
        yield Chart(
            "Error in velocity",
            chart,
            "Dotted lines are burns, or the ends of long ones." if marked else "",
        )
    if marked_sightings := [each for each in run.sightings if _weighed(each)]:
        yield _residuals(run, marked_sightings)


def _position_charts(run: RecordedRun, axes: Floats) -> Iterator[Chart]:
    """One for each axis, within its own σ; or one for all, if the computer gave no covariance."""
    known, caption = (
        run.history,
        "The estimate less the truth, each time the computer reported one.",
    )
    errors_km = np.einsum("nij,nj->in", axes, known.position_error_km)
    variances = np.einsum("nij,njk,nik->in", axes, known.position_covariance_km2, axes)
    if np.isfinite(variances).all():
        for axis, sigmas_km in enumerate(np.sqrt(np.maximum(variances, 0))):
            chart = _errors(run, errors_km[[axis]], sigmas_km, "km", first_axis=axis)
            yield Chart(
                f"Error in position, {_AXES[axis]}",
                chart,
                "" if axis else f"{caption} σ is its own for this axis.",
            )
        return
    if known.sigma_km.any():
        caption += " σ is its own RMS for the whole vector."
    yield Chart("Error in position", _errors(run, errors_km, known.sigma_km, "km"), caption)


def beyond_three_sigma(known: History) -> int | None:
    """How many estimates of position are that wrong; None if the computer gave no σ."""
    stated = known.sigma_km > 0
    beyond = np.linalg.norm(known.position_error_km, axis=1) > 3 * known.sigma_km
    return int((beyond & stated).sum()) if stated.any() else None


def refused(sighting: Sighting) -> bool:
    return sighting.status == SextantStatus.MARKED and not sighting.accepted


def sighting_name(sighting: Sighting, stars: tuple[truth.Star, ...]) -> str:
    kind = _name(Measurement, sighting.kind).lower().replace("_", "-")
    things = [_name(Body, sighting.body).title()]
    if kind == "body-body":
        things.append(_name(Body, sighting.target).title())
    elif kind.startswith(("star", "occultation")) and 1 <= sighting.target <= len(stars):
        things.insert(0, stars[sighting.target - 1].name)
    return f"{sighting.number}: {kind}, {listed(things)}"


def _name(names: type[Body] | type[Measurement], number: int) -> str:
    return names(number).name if number in set(names) else str(number)


def _weighed(sighting: Sighting) -> bool:
    return sighting.status == SextantStatus.MARKED and sighting.spread > 0


def _orbit_axes(states: Floats) -> Floats:
    """Radial, along the track and across it, as the rows of a matrix for each state."""
    radial, across = states[:, :3], np.cross(states[:, :3], states[:, 3:])
    axes = np.stack([radial, np.cross(across, radial), across], axis=1)
    return np.asarray(axes / np.maximum(np.linalg.norm(axes, axis=2, keepdims=True), 1e-30))


def _errors(
    run: RecordedRun, errors: Floats, sigmas: Floats, unit: str, first_axis: int = 0
) -> Figure:
    chart = style.figure(run.unit.title, unit)
    kept = _peaks(np.linalg.norm(errors, axis=0))
    times = style.compact(run.history.time_s[kept] / run.unit.seconds)
    sizes = np.maximum(np.linalg.norm(errors, axis=0), 3 * sigmas)
    drawn = style.y_scale(chart, sizes[kept])
    if sigmas.any():
        limits = style.compact(drawn(3 * sigmas[kept]))
        _add_band(chart, np.concatenate([times, times[::-1]]), np.append(limits, -limits[::-1]))
    mode = "lines+markers" if len(kept) <= 100 else "lines"
    colours = style.BLUE, style.GREEN, style.PURPLE
    for axis, part in enumerate(errors[:, kept], start=first_axis):
        name, line = _AXES[axis], {"color": colours[axis], "width": 1.5}
        hover = {"customdata": style.compact(part), "hovertemplate": "%{customdata:.3g}"}
        y = style.compact(drawn(part))
        chart.add_scatter(x=times, y=y, name=name, mode=mode, line=line, marker_size=4, **hover)
    _add_burn_lines(chart, run)
    return chart.update_layout(hovermode="x", xaxis_hoverformat=".2f")


def _peaks(sizes: Floats) -> list[int]:
    """The greatest of each stretch of a long history, so that thinning hides no excursion."""
    stretches = np.array_split(np.arange(len(sizes)), min(len(sizes), _MOST_POINTS))
    return [int(stretch[sizes[stretch].argmax()]) for stretch in stretches]


def _residuals(run: RecordedRun, sightings: list[Sighting]) -> Chart:
    chart = style.figure(run.unit.title, "residual, σ", 280)
    end = run.end_s / run.unit.seconds
    _add_band(chart, [0, end, end, 0], [3, 3, -3, -3])
    ratios = np.array([each.residual / each.spread for each in sightings])
    stars = run.scenario.catalogue
    groups: dict[str, list[int]] = defaultdict(list)
    for index in _peaks(abs(ratios)):
        each = sightings[index]
        groups["refused" if refused(each) else _name(Body, each.body).title()].append(index)
    colours = style.BODY_COLOURS | {"refused": style.RED}
    for name, indices in groups.items():
        chart.add_scatter(
            x=[sightings[at].time / run.unit.seconds for at in indices],
            y=np.clip(ratios[indices], -_EDGE_SIGMAS, _EDGE_SIGMAS),
            hovertext=[
                f"{sighting_name(sightings[at], stars)}<br>{ratios[at]:+.2f} σ" for at in indices
            ],
            hoverinfo="text",
            mode="markers",
            marker={"color": colours.get(name.lower()), "size": 8 if len(ratios) < 300 else 4},
            marker_symbol="x" if name == "refused" else "circle",
            name=name,
        )
    _add_burn_lines(chart, run)
    caption = "What was measured less what was expected, over the spread that the filter expected."
    if abs(ratios).max() > _EDGE_SIGMAS:
        caption += f" Those beyond {_EDGE_SIGMAS}σ are drawn at {_EDGE_SIGMAS}σ."
    return Chart("Residuals of the sightings", chart, caption, width="whole")


def _add_band(chart: Figure, x: object, y: object) -> None:
    fill = {"fill": "toself", "fillcolor": style.BAND}
    chart.add_scatter(x=x, y=y, mode="none", name="±3σ", hoverinfo="skip", **fill)


def _add_burn_lines(chart: Figure, run: RecordedRun) -> None:
    if len(run.summary.burns) <= _MOST_LINES:
        line = {"color": style.ORANGE, "width": 1, "dash": "dot"}
        for burn in run.summary.burns:
            ends_s = (burn.start_s, burn.start_s + burn.duration_s)
            for at_s in [burn.time_s] if run.is_brief(burn) else ends_s:
                at = at_s / run.unit.seconds
                chart.add_shape(type="line", x0=at, x1=at, y0=0, y1=1, yref="paper", line=line)
