"""A flight's true and estimated paths as OEM files, with a segment between burns."""

import itertools
import math
from typing import TYPE_CHECKING

import numpy as np

from sim.common.arrays import Floats
from sim.flight.histories import TRUTH_STEPS, times_between
from sim.flight.reports import Estimate, messages
from sim.orbits import oem_text

if TYPE_CHECKING:
    from sim.flight.result import Result

_LONG_BURN_S = 120.0
"""A longer burn is a segment itself. A shorter one is the gap between two."""
_LEAST_STEPS = 8
_LEAST_SPAN_S = 1e-3
_TURN_RAD = 0.04
"""From one state to the next, so that they interpolate to a millimetre."""


def truth_oem(result: "Result") -> str:
    end_s, arcs = result.truth["final_time_s"], []
    for from_s, to_s in _spans(result, end_s):
        steps = max(_LEAST_STEPS, math.ceil(TRUTH_STEPS * (to_s - from_s) / end_s))
        times_s = np.linspace(from_s, to_s, steps + 1)
        between_s = times_between(result, times_s, result.world.path(times_s)[0], _TURN_RAD)
        times_s = np.union1d(times_s, between_s)
        arcs.append(np.column_stack([times_s, result.world.path(times_s)[0]]))
    arcs = arcs or [np.array([[0.0, *result.truth["initial_state"]]])]
    return _oem(result, arcs, "The true path", smooth=True)


def estimate_oem(result: "Result") -> str | None:
    """The last estimate reported for each time; None if the program reported none."""
    reported = {round(each["time"], 6): each for each in messages(result.downlink, "estimate")}
    if not reported:
        return None
    known = [Estimate.from_telemetry(reported[time], result.world) for time in sorted(reported)]
    rows = np.array([[each.time_s, *each.state] for each in known])
    breaks_s = [burn.start_s for burn in result.burns]
    breaks_s += [b.start_s + b.duration_s for b in result.burns if b.duration_s > _LONG_BURN_S]
    arcs = [
        arc for arc in np.split(rows, np.searchsorted(rows[:, 0], sorted(breaks_s))) if len(arc)
    ]
    return _oem(result, arcs, "Onboard estimates, which jump at each sighting", smooth=False)


def _spans(result: "Result", end_s: float) -> list[tuple[float, float]]:
    """The coasts and the long burns."""
    burns_s = [(burn.start_s, burn.start_s + burn.duration_s) for burn in result.burns]
    edges_s = np.minimum([0.0, *itertools.chain(*burns_s), end_s], end_s).tolist()
    least_s = itertools.cycle([_LEAST_SPAN_S, _LONG_BURN_S])
    spans = zip(itertools.pairwise(edges_s), least_s, strict=False)
    return [(from_s, to_s) for (from_s, to_s), least in spans if to_s - from_s > least]


def _oem(result: "Result", arcs: list[Floats], what: str, *, smooth: bool) -> str:
    scenario, comment = result.scenario, f"{what}; seed {result.seed}, {result.engine} engine"
    mission = scenario.mission
    return oem_text(
        scenario.name, mission.centre, mission.start_epoch, arcs, comment, smooth=smooth
    )
