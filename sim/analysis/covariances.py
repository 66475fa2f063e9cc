"""The forecast of any scenario, whether its plan is written out or decided in flight."""

import dataclasses
import time

from sim.analysis.decisions import with_decisions_made
from sim.forecast.linear import Covariance, forecast
from sim.scenario import ScenarioSource, Settings, load_scenario


def covariance(
    scenario: ScenarioSource, settings: Settings | None = None, *, coast_samples: int = 0
) -> Covariance:
    """Analyse a scenario by linear covariance (Battin 9.4), with no random number.

    The history has a stage for each event and, for a smooth plot, `coast_samples` more.
    """
    began = time.perf_counter()
    planned = with_decisions_made(load_scenario(scenario, settings))
    found = forecast(planned, coast_samples)
    return dataclasses.replace(found, seconds=time.perf_counter() - began)
