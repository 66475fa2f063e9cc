"""The reference trajectory, and the guidance matrices along it (Battin 6.5 and 8.1)."""

import numpy as np
from numpy.typing import NDArray

from flightsw.guidance.fixed_arrival import Correction
from flightsw.language import Load
from hw_model.errors import InputError, RunError
from sim import truth
from sim.scenario import Scenario

_AIM_TOLERANCE_KM = 1e-3
_MAX_ITERATIONS = 20


def correction_rows(scenario: Scenario, _: Load) -> list[Correction]:
    """The reference is the intended coast, turned to the aim point by the first burn if need be."""
    if scenario.guidance.arrival != "fixed":
        raise InputError("this program holds the time of arrival; set guidance.arrival to 'fixed'")
    propagator = truth.Propagator(scenario.force_model, scenario.ephemeris())
    state, time_s = scenario.mission.initial_state, 0.0
    corrections = []
    for burn in scenario.burns:
        state, time_s = propagator.propagate(state, time_s, burn.at_s).state, burn.at_s
        state, phi = _aimed(scenario, propagator, state, time_s)
        gain = -np.linalg.solve(phi[:3, 3:], phi[:3, :3]).astype(np.float64)
        corrections.append(Correction(time_s, state[:3] * 1e3, state[3:] * 1e3, gain))
    return corrections


def _aimed(
    scenario: Scenario, propagator: truth.Propagator, state: NDArray[np.float64], time_s: float
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The state with the velocity that reaches the aim point, and the transition matrix to it."""
    mission = scenario.mission
    for _ in range(_MAX_ITERATIONS):
        try:
            arc = propagator.propagate(state, time_s, mission.arrival_s, transition=True)
        except RunError:  # This guess falls into the centre of a body.
            break
        assert arc.transition is not None
        miss_km = np.zeros(3) if mission.aim_km is None else arc.state[:3] - mission.aim_km
        if np.linalg.norm(miss_km) < _AIM_TOLERANCE_KM:
            return state, arc.transition
        change_km_s = np.linalg.solve(arc.transition[:3, 3:], miss_km)
        state = np.concatenate([state[:3], state[3:] - change_km_s])
    raise InputError(
        f"no correction at {time_s / 3600:g} h reaches mission.aim_km;"
        " move the aim point nearer to where the coast ends, or leave it out"
    )
