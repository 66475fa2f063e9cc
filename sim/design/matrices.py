"""The fundamental perturbation matrices, by integration and for a conic (Battin 6.5 and 6.7)."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from hw_model.errors import InputError
from sim import truth
from sim.astro.checks import state_of
from sim.astro.geometry import inverse_axis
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


def conic_transition(mu: float, state: ArrayLike, time_s: float) -> tuple[Floats, Floats]:
    """The state after a time on any conic, and its derivative by the first state, 6 × 6."""
    start = state_of(state, "the state")
    end = truth.kepler(mu, start, time_s)
    (r0, v0), (r, v) = start.reshape(2, 3), end.reshape(2, 3)
    size0, size, root_mu = math.hypot(*r0), math.hypot(*r), math.sqrt(mu)
    alpha = inverse_axis(mu, start)
    chi = alpha * root_mu * time_s + float(r @ v - r0 @ v0) / root_mu
    u1, u2, u3, u4, u5 = (chi**n * _stumpff(n, alpha * chi**2) for n in range(1, 6))
    f, g = 1 - u2 / size0, time_s - u3 / root_mu
    f_rate, g_rate = -root_mu * u1 / (size * size0), 1 - u2 / size
    secular = (3 * u5 - chi * u4) / root_mu - time_s * u2

    outer, same, dv = np.outer, np.eye(3), v - v0
    turning = same - outer(r, r) / size**2 + outer(r * (v @ r) - v * size**2, dv) / (mu * size)
    r_by_r = size / mu * outer(dv, dv) + outer(u2 * r + secular * v, r0) / size0**3 + f * same
    r_by_v = (u2 * (outer(r - r0, v0) - outer(dv, r0)) + secular * outer(v, v0)) / mu + g * same
    v_by_r = f_rate * turning - outer(dv, r0) / size0**2 - outer(r, dv) / size**2
    v_by_r -= mu * secular / (size * size0) ** 3 * outer(r, r0)
    v_by_v = size0 / mu * outer(dv, dv) + outer(r, u2 * r0 - secular * v0) / size**3 + g_rate * same
    return end, np.block([[r_by_r, r_by_v], [v_by_r, v_by_v]])


def _stumpff(order: int, z: float) -> float:
    """The sum of (−z)ᵏ / (2k + order)!"""
    if abs(z) < 1:
        return sum((-z) ** k / math.factorial(2 * k + order) for k in range(10))
    if order > 1:
        return (1 / math.factorial(order - 2) - _stumpff(order - 2, z)) / z
    root = math.sqrt(abs(z))
    if order == 1:
        return (math.sin(root) if z > 0 else math.sinh(root)) / root
    return math.cos(root) if z > 0 else math.cosh(root)
