"""The constants of a load: what the scenario implies, and what its author has set."""

import math
from typing import Any

import numpy as np

from flightsw.executive import STANDBY
from flightsw.guidance import rocket
from flightsw.language import Program, Setting
from flightsw.navigation import encke, filter, transition
from flightsw.programs import burning, midcourse, sighting
from hw_model.devices import wiring
from hw_model.errors import InputError, suggestion
from sim.scenario import Scenario

_RANGES: dict[Setting[Any], tuple[float, float]] = {
    transition.STATES: (6, 12),
    transition.VELOCITY_UNIT_S: (1, 2**28),
    encke.MAX_STEP_S: (1, 2**28),
    encke.STEP_FRACTION: (0.001, 1),
    encke.RECTIFY_FRACTION: (0, 0.1),
    filter.GATE: (0, math.inf),
}
"""Outside these the program would not end, or not make sense."""


def program_settings(scenario: Scenario, program: Program) -> dict[str, Any]:
    known, implied = program.settings, _implied(scenario)
    values = {setting.name: value for setting, value in implied.items() if setting.name in known}
    for name, value in scenario.program.settings.items():
        if name not in known:
            raise InputError(
                f"program {program.name} has no setting '{name}' (program.settings)"
                f"{suggestion(name, known)}"
            )
        values[name] = _checked(known[name], value)
    return {STANDBY.name: scenario.program.standby} | values


def _implied(scenario: Scenario) -> dict[Setting[Any], Any]:
    assumed, thrusters = scenario.assumed, scenario.thrusters
    quantum_rad = max(scenario.sextant.quantum_rad, *wiring.SEXTANT_ANGLE.decode([0, 1]))
    return {
        sighting.SEXTANT_VARIANCE_RAD2: assumed.sextant.angle_rad**2 + quantum_rad**2 / 12,
        midcourse.SEXTANT_LATENCY_S: scenario.sextant.latency_s,
        filter.BURN_SIZE_SIGMA: assumed.burn.size,
        filter.BURN_TILT_SIGMA_RAD: assumed.burn.direction_rad / math.sqrt(2),
        burning.POINTING_TIME_S: thrusters.pointing_time_s,
        burning.MINIMUM_ON_S: thrusters.minimum_on_s,
        rocket.FLOW_KG_S: thrusters.force_n / thrusters.exhaust_m_s,
        rocket.EXHAUST_M_S: thrusters.exhaust_m_s,
        rocket.FULL_MASS_KG: scenario.spacecraft.mass_kg,
        rocket.PROPELLANT_KG: scenario.spacecraft.propellant_kg,
    }


def _checked(setting: Setting[Any], value: Any) -> Any:
    """The value, as the same kind of thing as the setting's default."""
    default, place = setting.value, f"program.settings.{setting.name}"
    if isinstance(default, np.ndarray):
        if not isinstance(value, tuple) or len(value) != default.size:
            raise InputError(f"{place} must be a list of {default.size} numbers, not {value!r}")
        return np.array(value, dtype=default.dtype).reshape(default.shape)
    if type(value) is int and (default is None or isinstance(default, float)):
        value = float(value)
    if default is not None and type(value) is not type(default):
        raise InputError(f"{place} must be of the same kind as {default!r}, not {value!r}")
    if setting in _RANGES:
        least, most = _RANGES[setting]
        if not least <= value <= most:
            raise InputError(f"{place} must be from {least:g} to {most:g}, not {value:g}")
    return value
