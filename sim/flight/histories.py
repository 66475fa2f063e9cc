"""A flight's histories, from its world and its telemetry."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from sim.common.arrays import Floats
from sim.flight.memory import regions
from sim.flight.reports import estimates
from sim.results.histories import History, RecordedRun, Span, TruePath

if TYPE_CHECKING:
    from sim.flight.result import Result

TRUTH_STEPS = 2000
_TURN_RAD = 0.1
_MAX_PIECES = 100


def recorded(result: "Result") -> RecordedRun:
    memory = list(regions(result.image)) if result.image else []
    tables = _true_path(result), result.history, result.sighting_reports, _spans(result), memory
    return RecordedRun(result, *tables)


def _true_path(result: "Result") -> TruePath:
    """At even steps, at each change of thrust, and oftener close to a body."""
    end_s = result.truth["final_time_s"]
    changes_s = [leg.time_s for leg in result.world.legs if leg.time_s < end_s]
    times_s = np.union1d(np.linspace(0, end_s, TRUTH_STEPS + 1), changes_s)
    rows = np.column_stack([times_s, *result.world.path(times_s)])
    between_s = times_between(result, times_s, rows[:, 1:7], _TURN_RAD)
    rows = np.vstack([rows, np.column_stack([between_s, *result.world.path(between_s)])])
    rows = rows[np.argsort(rows[:, 0])]
    return TruePath(rows[:, 0], rows[:, 1:7], rows[:, 7])


def times_between(result: "Result", times_s: Floats, states: Floats, turn_rad: float) -> Floats:
    """Those to add, so that no step is long beside the distance to the centre or the target."""
    mission = result.scenario.mission
    target = result.world.ephemeris.state(mission.target, mission.centre, times_s)
    relative = np.linalg.norm(np.reshape([states, states - target], (2, -1, 2, 3)), axis=-1)
    rates_rad_s = np.max(relative[..., 1] / np.maximum(relative[..., 0], 1.0), axis=0)
    turns_rad = np.maximum(rates_rad_s[:-1], rates_rad_s[1:]) * np.diff(times_s)
    pieces = np.minimum(np.ceil(turns_rad / turn_rad), _MAX_PIECES).astype(int)
    cuts_s = (
        np.linspace(times_s[step], times_s[step + 1], pieces[step] + 1)[1:-1]
        for step in np.flatnonzero(pieces > 1)
    )
    return np.concatenate([np.empty(0), *cuts_s])


def history(result: "Result", which: slice = slice(None)) -> History:
    rows = []
    for fields, each in estimates(result.downlink, result.world, which):
        axis_sigmas_km = np.divide(fields.get("axis_sigmas", [np.nan] * 3), 1000)
        correlations = fields.get("correlations", [np.nan] * 3)
        sigmas, error = (each.sigma_km, each.sigma_m_s), each.state - each.true_state
        rows.append([each.time_s, *each.state, *sigmas, *error, *axis_sigmas_km, *correlations])
    return History.from_rows(rows)


def telemetry_rows(result: "Result") -> Iterator[Sequence[object]]:
    """Every record and alarm in order, a row to each value, so that any program's will fit."""
    downlink, cycle_time_s = result.downlink, result.scenario.computer.profile.cycle_time_s
    ours = {"sighting", "alarm", *(each.name for each in downlink.records if each.standard)}
    entries = [
        (it.cycle, it.name if it.standard or it.name not in ours else f"user.{it.name}", it.fields)
        for it in downlink.records
    ]
    entries += [
        (alarm.cycle, "alarm", {"name": alarm.name, "detail": alarm.detail, "place": alarm.place})
        for alarm in downlink.alarms
    ]
    yield "time_s", "cycle", "record", "field", "value"
    for cycle, name, fields in sorted(entries, key=lambda entry: entry[0]):
        for key, held in fields.items():
            for label, value in _flattened(key, held):
                yield cycle * cycle_time_s, cycle, name, label, value


def _spans(result: "Result") -> list[Span]:
    """In the order in which they began."""
    cycle_time_s, spans = result.scenario.computer.profile.cycle_time_s, []
    for span in sorted(result.downlink.spans, key=lambda span: span.begin_cycle):
        cycles = span.due_cycle, span.begin_cycle, span.end_cycle
        due_s, begin_s, end_s = (cycle * cycle_time_s for cycle in cycles)
        spans.append(Span(span.name, due_s, begin_s, end_s, span.own_cycles, int(span.finished)))
    return spans


def _flattened(label: str, value: object) -> Iterator[tuple[str, object]]:
    if isinstance(value, list):
        for index, item in enumerate(value):
            yield from _flattened(f"{label}[{index}]", item)
    else:
        yield label, int(value) if isinstance(value, bool) else value
