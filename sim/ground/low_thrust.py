"""What the ground prepares for a low-thrust flight: its settings, and the spiral of the descent."""

import math
from typing import Any

import numpy as np

from flightsw.guidance.low_thrust.approach import ESCAPE_RATIO, Descent
from flightsw.language import Load, Program, Setting
from flightsw.navigation.measurements import KINDS
from flightsw.sequencing import low_thrust, low_thrust_phases
from hw_model.devices.wiring import Measurement
from hw_model.errors import InputError
from sim import truth
from sim.common.arrays import Floats
from sim.ground.bodies import body_names
from sim.scenario.assumed import AssumedScenario

_COUNTING_S = 120.0
_MOST_PULSES = 12_000
"""In one count: what a 15-bit counter holds, less a margin for an engine that is too strong."""
_LEAST_PULSES = 200
_LONGEST_LATENCY_S = 400.0
"""Calibration holds the thrust still for two of these, which must be a small part of an orbit."""
_DESCENT_ROWS = 49
_FIRST_RATIO = 0.004
"""Below this the spiral is a circle that climbs at twice the ratio, to a part in a thousand."""


def implied(scenario: AssumedScenario, program: Program) -> dict[Setting[Any], Any]:
    """The settings that follow from the scenario, if the program is the low-thrust one."""
    if low_thrust.guide not in program.activities:
        return {}
    return {
        low_thrust_phases.FINAL_RADIUS_M: _final_radius_m(scenario),
        low_thrust_phases.MOON: body_names(scenario).index("moon"),
        low_thrust_phases.LATEST_S: scenario.mission.arrival_s,
        low_thrust_phases.CALIBRATION_STEP_S: _calibration_step_s(scenario),
        low_thrust.COUNTING_S: _COUNTING_S,
        KINDS: (int(Measurement.STAR_HORIZON),),
    }


def _final_radius_m(scenario: AssumedScenario) -> float:
    """Refuses any mission but the one that the program can fly."""
    mission, name = scenario.mission, "program low-thrust"
    if (mission.centre, mission.target) != ("earth", "moon"):
        raise InputError(f"{name} needs mission.centre 'earth' and mission.target 'moon'")
    if not {"moon", "sun"} <= set(scenario.forces.perturbers):
        raise InputError(f"{name} needs 'moon' and 'sun' among forces.perturbers")
    for key in "sightings", "burns":
        if getattr(scenario, key):
            raise InputError(f"{name} chooses its own {key}; set {key} to []")
    if scenario.filter.estimator != "recursive":
        raise InputError(f"{name} takes no fixes; set filter.estimator to 'recursive'")
    if mission.orbit_altitude_km is None:
        raise InputError(f"{name} ends in an orbit; give mission.orbit_altitude_km")
    return 1e3 * (truth.body("moon").radius_km + mission.orbit_altitude_km)


def _calibration_step_s(scenario: AssumedScenario) -> float:
    """Refuses accelerometers that cannot measure this thrust."""
    device, craft = scenario.accelerometers, scenario.spacecraft
    if device.latency_s > _LONGEST_LATENCY_S:
        raise InputError(
            f"program low-thrust needs accelerometers.latency_s of {_LONGEST_LATENCY_S:g} or less"
        )
    impulse_n_s = scenario.thrusters.force_n * _COUNTING_S
    finest_m_s = impulse_n_s / (craft.mass_kg - craft.propellant_kg) / _MOST_PULSES
    coarsest_m_s = max(impulse_n_s / craft.mass_kg / _LEAST_PULSES, 2 * finest_m_s)
    if not finest_m_s <= device.pulse_m_s <= coarsest_m_s:
        raise InputError(
            "the accelerometers cannot measure this thrust; set accelerometers.pulse_m_s between"
            f" {1.05 * finest_m_s:.2g} and {0.95 * coarsest_m_s:.2g}"
        )
    return 2 * device.latency_s + _COUNTING_S


def descent_rows(_: AssumedScenario, __: Load) -> list[Descent]:
    """The spiral flown backwards, out from a low circle, in units that make μ and the thrust 1."""
    from scipy.integrate import solve_ivp

    def slopes(radius: float, speeds: Floats) -> list[float]:
        up, onward = speeds
        speed = math.hypot(up, onward)
        rising = onward**2 / radius - 1 / radius**2 + up / speed
        return [rising / up, onward / (speed * up) - onward / radius]

    radii = np.sqrt(np.linspace(0, ESCAPE_RATIO, _DESCENT_ROWS)[1:])
    first = math.sqrt(_FIRST_RATIO)
    start = np.array([2 * _FIRST_RATIO, 1]) / math.sqrt(first)
    flown = solve_ivp(slopes, (first, radii[-1]), start, "DOP853", radii, rtol=1e-9, atol=1e-12)
    return [Descent(0.0, 1.0), *(Descent(*row) for row in (flown.y * np.sqrt(radii)).T.tolist())]
