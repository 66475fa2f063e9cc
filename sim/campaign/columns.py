"""A flight as one row of named numbers and texts."""

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from sim.results.campaign import WARNING, approach_axes
from sim.results.run import Alarm

if TYPE_CHECKING:
    from sim.flight import Result

_MAX_ITEMS = 64
# The same in every row, or the host's, or given in another form below.
_NOT_COLUMNS = "format", "scenario", "engine", "seed", "seconds", "expect"
_DIGESTS = "program_digest", "build"


def flight_columns(result: "Result") -> dict[str, Any]:
    """Every scalar of the run's JSON, and what the campaign's summary needs beside them."""
    run = {key: it for key, it in result.to_json().items() if key not in _NOT_COLUMNS + _DIGESTS}
    alarms = result.computer["alarms"]
    run["computer"] = {**result.computer, **result.mishap_counts}
    run["burns"] = [vars(burn) | {"size_m_s": burn.size_m_s} for burn in result.burns]
    run["warnings"] = len(result.warnings)
    return {
        **dict(scalars(run)),
        # The first of each kind.
        **{WARNING + kind: message for kind, message in reversed(result.warnings)},
        **_miss(result),
        **_residuals(result),
        **_nees(result),
        "unmet": None if result.failure else "; ".join(result.unmet),
        "first_alarm": _alarm(alarms[0]) if alarms else None,
    }


def float_columns(result: "Result", twin: "Result") -> dict[str, Any]:
    """The same seed on the float engine, and how far apart the two spacecraft arrive."""
    if result.miss_km is None or twin.miss_km is None:
        return {"float_miss_km": twin.miss_km, "float_failure": twin.failure}
    ends_km = [each.truth["final_state"][:3] for each in (result, twin)]
    return {
        "float_miss_km": twin.miss_km,
        "float_failure": twin.failure,
        "float_gap_km": math.dist(*ends_km),
        "float_gap_m_s": abs(result.delta_v_m_s - twin.delta_v_m_s),
    }


def scalars(value: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    """By dotted names. A list gives its length, and its items by their own names or by index."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        for key, item in value.items():
            yield from scalars(item, f"{name}.{key}" if name else str(key))
    elif isinstance(value, list | tuple):
        if not value or not isinstance(value[0], float | None):
            yield name, len(value)
        for index, item in enumerate(value[:_MAX_ITEMS]):
            if isinstance(item, Mapping) and "name" in item:
                item = dict(item)
                index = item.pop("name")
            yield from scalars(item, f"{name}.{index}")
    else:
        yield name, value


def _miss(result: "Result") -> dict[str, float]:
    if (arrival := result.arrival) is None:
        return {}
    parts_km = [*arrival.miss_km, *approach_axes(arrival.approach_km_s) @ arrival.miss_km]
    axes = "x", "y", "z", "along", "t", "r"
    return {f"miss_{axis}_km": float(km) for axis, km in zip(axes, parts_km, strict=True)}


def _residuals(result: "Result") -> dict[str, float]:
    taken = [each for each in result.sighting_reports if each.accepted and each.spread]
    squares = [(each.residual / each.spread) ** 2 for each in taken]
    return {"residuals.count": len(squares), "residuals.chi_square": math.fsum(squares)}


def _nees(result: "Result") -> dict[str, float]:
    """Of the estimate that `knowledge_km` is of."""
    from sim.flight.histories import history

    if result.knowledge_km is None:
        return {}
    (nees,) = history(result, slice(-1, None)).position_nees
    return {"position.nees": float(nees)} if math.isfinite(nees) else {}


def _alarm(alarm: Alarm) -> str:
    return f"{alarm['name']} ({alarm['place']})" if alarm["place"] else alarm["name"]
