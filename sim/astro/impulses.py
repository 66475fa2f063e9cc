"""The cheapest transfers of one and two impulses, in whatever time they take (Battin 4.2–4.6).

On every conic through two points, the velocity at each is v_c along the chord and ±v_ρ along the
radius, and the geometry fixes the product of the two (4.4). So each search has one unknown.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sim.astro.checks import positions_in_a_plane, positive, state_of
from sim.astro.conics import inverse_axis, since_periapsis_s
from sim.astro.geometry import unit
from sim.common.arrays import Floats

_SCAN = np.linspace(-14, 14, 561)
"""Of the logarithm of v_c over the value that it has on the conic of least energy."""


@dataclass(frozen=True, eq=False)
class Impulses:
    first_km_s: Floats
    second_km_s: Floats
    """Zero for a transfer of one impulse."""
    time_s: float

    @property
    def total_km_s(self) -> float:
        return math.hypot(*self.first_km_s) + math.hypot(*self.second_km_s)


def hohmann(mu_km3_s2: float, r1_km: float, r2_km: float) -> Impulses:
    """Half an ellipse between two circles, from the x axis and prograde about z."""
    mu, r1, r2 = positive(mu_km3_s2, "μ"), positive(r1_km, "a radius"), positive(r2_km, "a radius")
    axis_km, along = (r1 + r2) / 2, np.array([0.0, 1.0, 0.0])
    return Impulses(
        along * math.sqrt(mu / r1) * (math.sqrt(r2 / axis_km) - 1),
        along * math.sqrt(mu / r2) * (math.sqrt(r1 / axis_km) - 1),
        math.pi * math.sqrt(axis_km**3 / mu),
    )


def one_impulse(mu_km3_s2: float, state: ArrayLike, target_km: ArrayLike) -> Impulses:
    """The least impulse that sends a state through a point (4.2, 4.3)."""
    start = state_of(state, "the state")
    return _cheapest(
        positive(mu_km3_s2, "μ"), start, positions_in_a_plane(start[:3], target_km)[1], None
    )


def two_impulses(mu_km3_s2: float, state: ArrayLike, wanted: ArrayLike) -> Impulses:
    """The least sum of two that leads from one state to another (4.5); see `hohmann` for 180°."""
    start, end = state_of(state, "the first state"), state_of(wanted, "the second state")
    return _cheapest(
        positive(mu_km3_s2, "μ"), start, positions_in_a_plane(start[:3], end[:3])[1], end[3:]
    )


def _cheapest(mu: float, start: Floats, end_km: Floats, end_km_s: Floats | None) -> Impulses:
    from scipy.optimize import minimize_scalar

    chord, first_up, second_up = end_km - start[:3], unit(start[:3]), unit(end_km)
    radii = math.hypot(*start[:3]) * math.hypot(*end_km)
    least_km_s = math.sqrt(2 * mu * math.hypot(*chord) / radii) / math.hypot(*first_up + second_up)

    def conic(logarithm: float, way: int) -> Impulses:
        along = way * least_km_s * math.exp(logarithm) * unit(chord)
        radial = way * least_km_s * math.exp(-logarithm)
        leaving = np.append(start[:3], along + radial * first_up)
        arriving = np.append(end_km, along - radial * second_up)
        time_s = since_periapsis_s(mu, arriving) - since_periapsis_s(mu, leaving)
        if (alpha := inverse_axis(mu, leaving)) > 0:
            time_s %= math.tau / math.sqrt(mu * alpha**3)
        second = np.zeros(3) if end_km_s is None else end_km_s - arriving[3:]
        return Impulses(leaving[3:] - start[3:], second, time_s)

    def cost(logarithm: float, way: int) -> float:
        found = conic(logarithm, way)
        # An open conic may have met the second point before the first, and never comes back.
        return found.total_km_s if found.time_s > 0 else 1e100

    best = []
    for way in 1, -1:
        near = min(_SCAN.tolist(), key=lambda each: cost(each, way))
        bounds = near - (_SCAN[1] - _SCAN[0]), near + (_SCAN[1] - _SCAN[0])
        closer = minimize_scalar(cost, bounds=bounds, args=(way,), options={"xatol": 1e-12})
        best += [(cost(each, way), each, way) for each in (near, float(closer.x))]
    return conic(*min(best)[1:])
