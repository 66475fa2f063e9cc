"""Seeds of `moon`, each flown on both engines."""

import math
import statistics
from collections.abc import Sequence
from typing import NamedTuple

import sim


class Campaign(NamedTuple):
    """Root mean squares over the seeds, and the median gap between the engines for one seed."""

    miss_km: float
    float_miss_km: float
    knowledge_km: float
    sigma_km: float
    median_gap_km: float
    burns_m_s: list[float]


def campaign(seeds: Sequence[int]) -> Campaign:
    scenario = sim.load_scenario("moon")

    def flown(seed: int, engine: str) -> list[float]:
        result = sim.fly(scenario, seed, engine)
        result.check()
        assert result.miss_km and result.knowledge_km and result.sigma_km
        sizes_m_s = [math.hypot(*burn.delta_v_m_s) for burn in result.burns]
        return [result.miss_km, result.knowledge_km, result.sigma_km, *sizes_m_s]

    fixed = [flown(seed, "cycle") for seed in seeds]
    float_misses_km = [flown(seed, "float")[0] for seed in seeds]
    gaps_km = [abs(row[0] - miss_km) for row, miss_km in zip(fixed, float_misses_km, strict=True)]
    miss_km, knowledge_km, sigma_km, *burns_m_s = map(_rms, zip(*fixed, strict=True))
    gap_km = statistics.median(gaps_km)
    return Campaign(miss_km, _rms(float_misses_km), knowledge_km, sigma_km, gap_km, burns_m_s)


def _rms(values: Sequence[float]) -> float:
    return math.hypot(*values) / math.sqrt(len(values))
