"""What the filter's process noise adds to its covariance over each coast."""

import math

import numpy as np

from sim.common.arrays import Floats
from sim.ground.reference import Reference

_PIECES = 500
"""Of the whole flight. Each coast has at least one."""
_NODES = 0.5 + np.array([-0.5, 0.5]) / math.sqrt(3)
"""Gauss's two, which are exact in free flight."""


def noise_roots(reference: Reference, times_s: Floats) -> list[Floats | None]:
    """From each of some rising times to the next, a root of Q = q ∫ Φ B Bᵀ Φᵀ dt, in km and km/s.

    B takes an acceleration to the velocity, and Φ takes that to the end of the coast.
    """
    scenario, lengths_s = reference.scenario, np.diff(times_s)
    if not (density_km2_s3 := scenario.filter.process_noise_m2_s3 / 1e6):
        return [None] * len(lengths_s)
    counts = np.maximum(np.ceil(lengths_s / scenario.mission.arrival_s * _PIECES), 1).astype(int)
    nodes_s = [
        start_s + (np.arange(count)[:, None] + _NODES).ravel() * (length_s / count)
        for start_s, length_s, count in zip(times_s, lengths_s, counts, strict=False)
    ]
    points = reference.at(np.concatenate(nodes_s))
    responses = reference.between(points, np.repeat(times_s[1:], 2 * counts))[:, :, 3:]
    return [
        np.hstack(list(each)) * math.sqrt(density_km2_s3 * length_s / len(each))
        for each, length_s in zip(
            np.split(responses, np.cumsum(2 * counts)), lengths_s, strict=False
        )
    ]
