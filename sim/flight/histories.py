"""A flight's histories as tables, each a header and then its rows."""

from collections.abc import Iterator, Sequence

import numpy as np

from sim.flight.reports import Estimate, messages
from sim.flight.result import Result

Rows = Iterator[Sequence[object]]

_STATE = "x_km", "y_km", "z_km", "vx_km_s", "vy_km_s", "vz_km_s"
_TRUTH_STEPS = 2000


def truth_rows(result: Result) -> Rows:
    """The true path at even steps, and at each change of thrust."""
    end_s = result.truth["final_time_s"]
    changes_s = [leg.time_s for leg in result.world.legs if leg.time_s < end_s]
    times_s = np.union1d(np.linspace(0, end_s, _TRUTH_STEPS + 1), changes_s)
    yield "time_s", *_STATE, "mass_kg"
    yield from np.column_stack([times_s, *result.world.path(times_s)]).tolist()


def estimate_rows(result: Result) -> Rows:
    """Each estimate that the computer reported, with its σ and its true error."""
    yield "time_s", *_STATE, "sigma_km", "sigma_m_s", "error_km", "error_m_s"
    for fields in messages(result.downlink, "estimate"):
        each = Estimate.from_telemetry(fields, result.world)
        spread = each.sigma_km, each.sigma_m_s, each.error_km, each.error_m_s
        yield each.time_s, *each.state.tolist(), *spread


def telemetry_rows(result: Result) -> Rows:
    """Every record and alarm in order, a row to each value, so that any program's will fit."""
    downlink, cycle_time_s = result.downlink, result.scenario.computer.profile.cycle_time_s
    entries = [(record.cycle, record.name, record.fields) for record in downlink.records]
    entries += [
        (alarm.cycle, "alarm", {"name": alarm.name, "detail": alarm.detail, "place": alarm.place})
        for alarm in downlink.alarms
    ]
    yield "time_s", "cycle", "record", "field", "value"
    for cycle, name, fields in sorted(entries, key=lambda entry: entry[0]):
        for key, held in fields.items():
            for label, value in _flattened(key, held):
                yield cycle * cycle_time_s, cycle, name, label, value


def _flattened(label: str, value: object) -> Iterator[tuple[str, object]]:
    if isinstance(value, list):
        for index, item in enumerate(value):
            yield from _flattened(f"{label}[{index}]", item)
    else:
        yield label, int(value) if isinstance(value, bool) else value
