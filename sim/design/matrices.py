"""The fundamental perturbation matrices, by integration and for a conic (Battin 6.5 and 6.7)."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from hw_model.errors import InputError
from sim import truth
from sim.astro.conics import conic_transition
from sim.common.arrays import Floats

if TYPE_CHECKING:
    from sim.scenario import ScenarioSource


@dataclass(frozen=True, eq=False)
class PerturbationMatrices:
    """At one time of a flight; each is 3 × 3."""

    r_s: Floats
    v: Floats
    """R and V: position and velocity, by the velocity at launch from the same place."""
    r_star_s: Floats
    v_star: Floats
    """R* and V*: the same, by the velocity at arrival in the same place."""

    @property
    def c_star_per_s(self) -> Floats:
        """C* = V* R*⁻¹: the velocity that arrives at the same place and time, by position."""
        if np.linalg.matrix_rank(self.r_star_s) < 3:
            raise InputError("C* does not exist at arrival, or a multiple of 180° before it")
        return self.v_star @ np.linalg.inv(self.r_star_s)


def perturbation_matrices(scenario: "ScenarioSource", time_s: float) -> PerturbationMatrices:
    """Along the reference trajectory that a scenario's guidance uses, in its full force model.

    Before a waypoint, that waypoint stands for the arrival.
    """
    from sim.ground.reference import Reference
    from sim.scenario import load_scenario

    loaded = load_scenario(scenario)
    if not 0 <= time_s <= (arrival_s := loaded.mission.arrival_s):
        raise InputError(f"the flight lasts from 0 to {arrival_s:g} s, and {time_s:g} s is outside")
    reference = Reference(loaded.as_assumed())
    now = reference.at([time_s])
    back = np.linalg.inv(reference.onwards(now)[0]) if time_s < arrival_s else np.eye(6)
    return _from_transitions(now.transitions[0], back)


def conic_matrices(
    mu_km3_s2: float, state: ArrayLike, time_s: float, arrival_s: float
) -> PerturbationMatrices:
    """In closed form, for the conic that is launched from this state at time zero."""
    arrival = truth.kepler(mu_km3_s2, state, arrival_s)
    return _from_transitions(
        conic_transition(mu_km3_s2, state, time_s)[1],
        conic_transition(mu_km3_s2, arrival, time_s - arrival_s)[1],
    )


def _from_transitions(since_launch: Floats, since_arrival: Floats) -> PerturbationMatrices:
    return PerturbationMatrices(
        *np.split(since_launch[:, 3:], 2), *np.split(since_arrival[:, 3:], 2)
    )
