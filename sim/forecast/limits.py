"""How far beyond its forecast chance can take a flight."""

import math

from sim.forecast.linear import Covariance
from sim.scenario import Scenario
from sim.scenario.expect import Bounds

_TIMES_THE_RMS = 5
"""A normal vector of any shape is longer less than once in a million. The rest of the margin is for
the errors of burns, which are products of normals and have longer tails."""
_LEAST_KM, _LEAST_M_S = 1.0, 1.0
"""For what no forecast counts: rounding, and the engine's least impulse."""


def most_miss_km(forecast: Covariance) -> float:
    return max(_LEAST_KM, _TIMES_THE_RMS * forecast.miss_km)


def most_delta_v_m_s(forecast: Covariance) -> float:
    """The planned part of a burn is certain, and only the rest is left to chance."""
    parts = zip(forecast.burns_m_s, forecast.planned_m_s, strict=True)
    random_m_s = math.fsum(math.sqrt(max(0.0, rms**2 - planned**2)) for rms, planned in parts)
    return math.fsum(forecast.planned_m_s) + max(_LEAST_M_S, _TIMES_THE_RMS * random_m_s)


def expectations(forecast: Covariance) -> dict[str, Bounds]:
    """Those limits as an `[expect]`. With no burns, it is on the navigation error."""
    limits = {"miss_km": most_miss_km(forecast), "delta_v_m_s": most_delta_v_m_s(forecast)}
    if not forecast.scenario.burns:
        limits = {"knowledge_km": max(_LEAST_KM, _TIMES_THE_RMS * forecast.knowledge_km)}
    return {name: Bounds(max=_rounded_up(limit)) for name, limit in limits.items()}


def with_expectations(forecast: Covariance, replaced: Covariance | None = None) -> Scenario:
    """Its scenario, held to it. Other bounds stay, but for those from the forecast it replaces."""
    stale = expectations(replaced).items() if replaced else ()
    kept = {name: it for name, it in forecast.scenario.expect.items() if (name, it) not in stale}
    return forecast.scenario.model_copy(update={"expect": expectations(forecast) | kept})


def _rounded_up(value: float) -> float:
    """To two figures."""
    places = 1 - math.floor(math.log10(value))
    return round(math.ceil(value * 10.0**places) / 10.0**places, places)
