"""Gauss's determination of an orbit from two positions and the time between them (Battin 3.6)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from hw_model.errors import InputError
from sim.astro.checks import positions_in_a_plane, positive
from sim.astro.geometry import angle_rad
from sim.astro.lambert import LambertSolution


def gauss(mu_km3_s2: float, r1_km: ArrayLike, r2_km: ArrayLike, time_s: float) -> LambertSolution:
    """By the ratio y of the sector to the triangle: the short way round, on any conic."""
    mu, time_s = positive(mu_km3_s2, "μ"), positive(time_s, "the time of flight")
    start, end = positions_in_a_plane(r1_km, r2_km)
    from scipy.optimize import brentq
    from scipy.special import hyp2f1

    r1, r2, theta = math.hypot(*start), math.hypot(*end), angle_rad(start, end)
    base = 2 * math.sqrt(r1 * r2) * math.cos(theta / 2)
    ell, m_squared = (r1 + r2) / (2 * base) - 0.5, mu * time_s**2 / base**3

    def ratio(x: float) -> float:
        """His two equations, y² = m² / (l + x) and y³ − y² = m² X(x), with m taken out."""
        return 1 + (ell + x) * 4 / 3 * float(hyp2f1(3, 1, 2.5, x))

    # Gauss iterated, which fails beyond some 70°; but the root is alone in this bracket.
    try:
        x = brentq(lambda x: (ell + x) * ratio(x) ** 2 - m_squared, -ell, 1 - 1e-12, xtol=1e-18)
    except (ValueError, RuntimeError):
        raise InputError(f"a time of {time_s:g} s is out of all scale with the orbit") from None
    g = time_s / ratio(x)
    fall = mu * g**2 / (r1 * r2 * (1 + math.cos(theta)))
    chord = np.subtract(end, start)
    return LambertSolution((chord + fall / r1 * start) / g, (chord - fall / r2 * end) / g)
