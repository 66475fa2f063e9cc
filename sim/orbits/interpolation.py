"""A state between those of a table, which may have burns among them."""

from typing import NamedTuple

import numpy as np

from sim.common.arrays import Floats

NODES = 4


class Interpolated(NamedTuple):
    state: Floats
    position_error_km: float
    velocity_error_km_s: float
    """How far the result is from that through one state fewer, which errs on the safe side."""


def interpolate(offsets_s: Floats, states: Floats) -> Interpolated:
    """At time zero, by Hermite's polynomial through four states in a row.

    Of the runs that span that time the smoothest is used, which keeps clear of a burn to one side.
    """
    after, count = int(np.searchsorted(offsets_s, 0.0)), min(NODES, len(offsets_s))
    firsts = range(max(0, after + 1 - count), min(after, len(offsets_s) - count + 1))
    runs = (slice(first, first + count) for first in firsts)
    found = (_through(offsets_s[run], states[run]) for run in runs)
    return min(found, key=lambda each: each.position_error_km)


def _through(offsets_s: Floats, states: Floats) -> Interpolated:
    nearest = np.argsort(abs(offsets_s))
    state, cruder = (_hermite(offsets_s[rows], states[rows]) for rows in (nearest, nearest[:-1]))
    return Interpolated(state, *np.linalg.norm((state - cruder).reshape(2, 3), axis=1).tolist())


def _hermite(offsets_s: Floats, states: Floats) -> Floats:
    from scipy.interpolate import KroghInterpolator

    curve = KroghInterpolator(np.repeat(offsets_s, 2), states.reshape(-1, 3))
    return np.asarray(curve.derivatives(0.0, 2), np.float64).ravel()
