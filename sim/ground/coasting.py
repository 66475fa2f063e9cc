"""The settings of the onboard integration that depend on how long the coasts are."""

from typing import Any

import numpy as np

from flightsw.language import Program, Setting
from flightsw.navigation import encke, gravity
from sim.astro.conics import period_s
from sim.scenario.assumed import AssumedScenario

_SAFE_REVOLUTIONS = 2.0
_LEAST_SHARE = 0.25


def coasting_settings(scenario: AssumedScenario, program: Program) -> dict[Setting[Any], Any]:
    if program.callee(encke.coast, None) is not encke.coast:
        return {encke.STEPS_IN_A_JOB: 0}  # A user's integrator has no steps that we can count.
    if (revolutions := _revolutions_unsighted(scenario)) <= _SAFE_REVOLUTIONS:
        return {}
    # The covariance's error grows as the square of the revolutions, and the step's fifth power.
    share = max(_LEAST_SHARE, (_SAFE_REVOLUTIONS / revolutions) ** (2 / 5))
    step_fraction = share * program.default(encke.STEP_FRACTION)
    return {encke.STEP_FRACTION: step_fraction, gravity.OBLATE_GRADIENT: True}


def _revolutions_unsighted(scenario: AssumedScenario) -> float:
    """The most from one sighting to the next, in a flight that keeps to its first orbit."""
    mission = scenario.mission
    if scenario.manoeuvres or scenario.decisions or mission.orbit_altitude_km:
        return 0.0
    mu = scenario.force_model.body(mission.centre).mu_km3_s2
    times_s = [0.0, *(each.at_s for each in scenario.sightings), mission.arrival_s]
    return float(np.diff(times_s).max()) / period_s(mu, mission.initial_state)
