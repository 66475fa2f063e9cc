"""The reference trajectory, and the guidance matrices along it (Battin 6.5, 8.1 and 8.2)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from flightsw.guidance.decision import DecisionPoint
from flightsw.guidance.fixed_arrival import Correction
from flightsw.language import Load
from hw_model.errors import InputError, RunError
from sim import truth
from sim.ground.decisions import correction_times, decision_points
from sim.scenario import Scenario

_Floats = NDArray[np.float64]

_AIM_TOLERANCE_KM = 1e-3
_MAX_ITERATIONS = 20


class Points(NamedTuple):
    """Some times on the reference, a row for each, in km and km/s about the mission's centre."""

    states: _Floats
    transitions: _Floats
    """Φ from the start of the flight."""


class Reference:
    """The intended coast, turned to the aim point by the first burn if need be."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.propagator = truth.Propagator(scenario.force_model, scenario.ephemeris())
        mission = scenario.mission
        burns_s = correction_times(scenario)
        self._turn_s = min(burns_s, default=mission.arrival_s)
        coast = self.propagator.propagate(mission.initial_state, 0, self._turn_s, transition=True)
        self._to_turn = coast.transition
        self._turned = self._aimed(coast.state, self._turn_s) if burns_s else coast.state
        (self.arrival_state,), (self._to_arrival,) = self.at([mission.arrival_s])

        off_aim = coast.state - self._turned
        if not burns_s and mission.aim_km is not None:
            off_aim[:3] = coast.state[:3] - mission.aim_km
        self.initial_deviation = np.linalg.solve(coast.transition, off_aim)
        """Of the intended start from a path that needs no correction, to first order."""

        target = self.propagator.ephemeris.state(mission.target, mission.centre, mission.arrival_s)
        self.approach_km_s = self.arrival_state[3:] - target[3:]
        """The velocity at arrival, relative to the target."""

    def at(self, times_s: ArrayLike) -> Points:
        """At times from the start on, in any order. At its own time the first burn is over."""
        rising_s, rows = np.unique(np.asarray(times_s, np.float64), return_inverse=True)
        states, transitions = np.empty((len(rising_s), 6)), np.empty((len(rising_s), 6, 6))
        turned = rising_s >= self._turn_s
        for leg, state, from_s, so_far in (
            (~turned, self.scenario.mission.initial_state, 0.0, np.eye(6)),
            (turned, self._turned, self._turn_s, self._to_turn),
        ):
            if leg.any():
                track = self.propagator.sample(state, from_s, rising_s[leg], transition=True)
                states[leg], transitions[leg] = track.states, track.transitions @ so_far
        return Points(states[rows], transitions[rows])

    def guidance_gain(self, points: Points) -> _Floats:
        """C* at each point: how the velocity that reaches the aim point changes with position."""
        phi = self._onwards(points)
        return -np.linalg.solve(phi[:, :3, 3:], phi[:, :3, :3]).astype(np.float64)

    def delay_velocity(self, points: Points) -> _Floats:
        """The book's ν at each point: the correction that meets the target one second later."""
        return -np.linalg.solve(self._onwards(points)[:, :3, 3:], self.approach_km_s).astype(float)

    def reach(self, points: Points) -> _Floats:
        """At each point, how the miss of the aim point changes with velocity."""
        return self._onwards(points)[:, :3, 3:]

    def _onwards(self, points: Points) -> _Floats:
        return np.asarray(self._to_arrival @ np.linalg.inv(points.transitions))

    def _aimed(self, state: _Floats, time_s: float) -> _Floats:
        """The state with the velocity that reaches the aim point."""
        mission = self.scenario.mission
        if mission.aim_km is None:
            return state
        for _ in range(_MAX_ITERATIONS):
            try:
                arc = self.propagator.propagate(state, time_s, mission.arrival_s, transition=True)
            except RunError:  # This guess falls into the centre of a body.
                break
            miss_km = arc.state[:3] - mission.aim_km
            if np.linalg.norm(miss_km) < _AIM_TOLERANCE_KM:
                return state
            change_km_s = np.linalg.solve(arc.transition[:3, 3:], miss_km)
            state = np.concatenate([state[:3], state[3:] - change_km_s])
        raise InputError(
            f"no correction at {time_s / 3600:g} h reaches mission.aim_km;"
            " move the aim point nearer to where the coast ends, or leave it out"
        )


def correction_rows(scenario: Scenario, _: Load) -> list[Correction]:
    if scenario.guidance.arrival != "fixed":
        raise InputError("this program holds the time of arrival; set guidance.arrival to 'fixed'")
    if not (times_s := correction_times(scenario)):
        return []
    reference = Reference(scenario)
    points = reference.at(times_s)
    rows = zip(times_s, points.states * 1e3, reference.guidance_gain(points), strict=True)
    return [Correction(time_s, state[:3], state[3:], gain) for time_s, state, gain in rows]


def decision_rows(scenario: Scenario, _: Load) -> list[DecisionPoint]:
    if not (points := decision_points(scenario)):
        return []
    reference = Reference(scenario)
    rows = zip(points.values(), reference.reach(reference.at(list(points))), strict=True)
    return [
        DecisionPoint(correction, reach, rules.r_v, rules.r_p)
        for correction, (rules, reach) in enumerate(rows, start=len(scenario.burns))
    ]
