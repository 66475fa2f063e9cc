"""Three ways to integrate disturbed motion, compared on one integrator (Battin 6.1–6.4).

They are for study, and as they share no forces with `sim.truth.Propagator`, a check on it.
"""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from hw_model.errors import InputError, RunError, suggestion
from sim import truth
from sim.astro.checks import positive, state_of, within
from sim.astro.conics import conic_transition
from sim.common.arrays import Floats

_SLOPES = [legendre.legder(np.eye(6)[n]) for n in range(6)]
_RECTIFY = 0.01
"""A method takes a new conic when the deviation is this share of the radius."""


@dataclass(frozen=True, eq=False)
class Integration:
    state: Floats
    evaluations: int
    """Of the disturbing acceleration."""


class _Motion:
    """A method is a choice of six variables, and their rates."""

    def __init__(self, mu: float, disturbance: Callable[[float, Floats], Floats]) -> None:
        self.mu, self.disturbance = mu, disturbance

    def begin(self, time_s: float, state: Floats) -> Floats:
        """The variables of a state."""
        self.epoch_s, self.epoch_state = time_s, state
        return state

    def state(self, time_s: float, variables: Floats) -> Floats:
        return variables

    def is_stale(self, time_s: float, variables: Floats) -> bool:
        return False

    def rates(self, time_s: float, variables: Floats) -> Floats:
        raise NotImplementedError


class _Cowell(_Motion):
    """Position and velocity themselves."""

    def rates(self, time_s: float, variables: Floats) -> Floats:
        position = variables[:3]
        central = -self.mu * position / math.hypot(*position) ** 3
        return np.append(variables[3:], central + self.disturbance(time_s, position))


class _Encke(_Motion):
    """Their deviations from a conic."""

    def begin(self, time_s: float, state: Floats) -> Floats:
        return 0 * super().begin(time_s, state)

    def state(self, time_s: float, variables: Floats) -> Floats:
        return truth.kepler(self.mu, self.epoch_state, time_s - self.epoch_s) + variables

    def is_stale(self, time_s: float, variables: Floats) -> bool:
        position = self.state(time_s, variables)[:3]
        return math.hypot(*variables[:3]) > _RECTIFY * math.hypot(*position)

    def rates(self, time_s: float, variables: Floats) -> Floats:
        position, deviation = self.state(time_s, variables)[:3], variables[:3]
        q = deviation @ (deviation - 2 * position) / (position @ position)
        f = q * (3 + 3 * q + q * q) / (1 + (1 + q) ** 1.5)  # (1 + q)^1.5 − 1, with no cancellation
        central = -self.mu / math.dist(position, deviation) ** 3 * (f * position + deviation)
        return np.append(variables[3:], central + self.disturbance(time_s, position))


class _Variation(_Motion):
    """The osculating conic's state at an epoch: elements with no singular case (6.4)."""

    def state(self, time_s: float, variables: Floats) -> Floats:
        return truth.kepler(self.mu, variables, time_s - self.epoch_s)

    def is_stale(self, time_s: float, variables: Floats) -> bool:
        then = self.epoch_state[:3]
        return math.dist(variables[:3], then) > _RECTIFY * math.hypot(*then)

    def rates(self, time_s: float, variables: Floats) -> Floats:
        state, phi = conic_transition(self.mu, variables, time_s - self.epoch_s)
        push = self.disturbance(time_s, state[:3])
        return np.append(-push @ phi[:3, 3:], push @ phi[:3, :3])  # Φ is symplectic.


METHODS = {"cowell": _Cowell, "encke": _Encke, "variation": _Variation}


def integrate(
    method: str,
    forces: truth.ForceModel,
    ephemeris: truth.Ephemeris,
    state: ArrayLike,
    time_s: float,
    tolerance: float = 1e-10,
) -> Integration:
    """From time zero, by "cowell", "encke" or "variation", with Dormand and Prince's 8(5,3).

    The error allowed in a step is `tolerance` times the first radius and the circular speed there.
    """
    if method not in METHODS:
        raise InputError(f"no method '{method}'{suggestion(method, METHODS)}")
    if forces.gravity_fields or forces.has_area:
        raise InputError("these methods know no gravity field, sunlight or drag; use a Propagator")
    start, mu = state_of(state, "the state"), forces.bodies[0].mu_km3_s2
    ephemeris.require(forces.perturbers, forces.centre, 0.0, positive(time_s, "the time of flight"))
    radius_km = math.hypot(*start[:3])
    scales = np.repeat([radius_km, math.sqrt(mu / radius_km)], 3)
    allowed = within(tolerance, 1e-13, 1e-3, "the tolerance") * scales
    from scipy.integrate import DOP853

    motion = METHODS[method](mu, functools.partial(_disturbance, forces, ephemeris))
    now_s, step_s, evaluations = 0.0, 0.1 * radius_km / scales[3], 0
    while now_s < time_s:
        variables, first_s = motion.begin(now_s, start), min(step_s, time_s - now_s)
        solver = DOP853(
            motion.rates, now_s, variables, time_s, rtol=3e-14, atol=allowed, first_step=first_s
        )
        while solver.status == "running" and not motion.is_stale(solver.t, solver.y):
            solver.step()
        if solver.status == "failed":
            raise RunError(f"the flight falls into the centre of a body at {solver.t:.3f} s")
        now_s, start = solver.t, motion.state(solver.t, solver.y)
        step_s, evaluations = solver.step_size or step_s, evaluations + solver.nfev
    return Integration(start, evaluations)


def _disturbance(
    forces: truth.ForceModel, ephemeris: truth.Ephemeris, time_s: float, position: Floats
) -> Floats:
    """The acceleration beside that of the centre as a point, in axes that fall with it (1.4)."""

    def oblateness(body: truth.Body, offset: Floats) -> Floats:
        distance_km, pole = math.hypot(*offset), np.array(body.pole)
        up, total = offset / distance_km, np.zeros(3)
        for n, zonal in enumerate(body.zonals[: forces.zonals.get(body.name, 1) - 1], start=2):
            lower, higher = (legendre.legval(up @ pole, _SLOPES[each]) for each in (n, n + 1))
            total += zonal * (body.radius_km / distance_km) ** n * (higher * up - lower * pole)
        return body.mu_km3_s2 / distance_km**2 * total

    centre, *others = forces.bodies
    total = oblateness(centre, position)
    for body in others:
        place = ephemeris.position(body.name, centre.name, time_s)
        for sign, offset in (1, position - place), (-1, -place):
            pull = oblateness(body, offset) - body.mu_km3_s2 * offset / math.hypot(*offset) ** 3
            total += sign * pull
    return total
