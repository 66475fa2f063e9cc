"""A state between those of a table, which may have burns among them."""

from typing import NamedTuple

import numpy as np

from sim.common.arrays import Floats

NODES = 4
_PROBES = 9


class Interpolated(NamedTuple):
    state: Floats
    position_error_km: float
    """How far the result is from that through one state fewer."""
    velocity_error_km_s: float
    """The same at its worst between the two nearest states, where a burn may begin or end."""


def interpolate(offsets_s: Floats, states: Floats) -> Interpolated:
    """At time zero, by Hermite's polynomial through four states in a row.

    Of the runs that span that time the smoothest is used, which keeps clear of a burn to one side.
    """
    after, count = int(np.searchsorted(offsets_s, 0.0)), min(NODES, len(offsets_s))
    firsts = range(max(0, after + 1 - count), min(after, len(offsets_s) - count + 1))
    runs = (slice(first, first + count) for first in firsts)
    found = (_through(offsets_s[run], states[run]) for run in runs)
    return min(found, key=lambda each: each.velocity_error_km_s)


def _through(offsets_s: Floats, states: Floats) -> Interpolated:
    gap_s = offsets_s[offsets_s < 0][-1], offsets_s[offsets_s >= 0][0]
    times_s = np.array([0.0, *np.linspace(*gap_s, _PROBES)])
    nearest = np.argsort(abs(offsets_s - np.mean(gap_s)))
    fine, crude = (
        _hermite(offsets_s[rows], states[rows], times_s) for rows in (nearest, nearest[:-1])
    )
    positions_km, velocities_km_s = np.linalg.norm(fine - crude, axis=-1)
    return Interpolated(fine[:, 0].ravel(), float(positions_km[0]), float(velocities_km_s.max()))


def _hermite(offsets_s: Floats, states: Floats, times_s: Floats) -> Floats:
    """The positions at those times, and the velocities."""
    from scipy.interpolate import KroghInterpolator

    curve = KroghInterpolator(np.repeat(offsets_s, 2), states.reshape(-1, 3))
    return np.asarray(curve.derivatives(times_s, 2), np.float64)
