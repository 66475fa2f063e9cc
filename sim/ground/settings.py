"""The constants of a load: what the scenario implies, and what its author has set."""

import math
from typing import Any

import numpy as np

from flightsw.executive import STANDBY
from flightsw.executive.state import CLOCK_TOLERANCE
from flightsw.language import Program, Setting
from flightsw.navigation import (
    accelerometers,
    calibration,
    choice,
    encke,
    filter,
    fix,
    many_fixes,
    measurements,
    rocket,
    transition,
)
from flightsw.sequencing import burn as burning
from flightsw.sequencing import manoeuvres as powered
from flightsw.sequencing import midcourse, sighting
from hw_model.board import Port
from hw_model.devices import wiring
from hw_model.errors import InputError, suggestion
from sim.ground import low_thrust
from sim.ground.bodies import body_names
from sim.ground.manoeuvres import manoeuvre_settings
from sim.scenario.assumed import AssumedScenario

_RANGES: dict[Setting[Any], tuple[float, float]] = {
    transition.STATES: (6, 12),
    transition.VELOCITY_UNIT_S: (1, 2**28),
    encke.MAX_STEP_S: (1, 2**28),
    encke.STEP_FRACTION: (0.001, 1),
    encke.RECTIFY_FRACTION: (0, 0.1),
    filter.GATE: (0, math.inf),
    CLOCK_TOLERANCE: (0, 1),
    burning.THRUST_TOLERANCE: (0, math.inf),
    calibration.BIAS_UNIT_M: (1, math.inf),
    calibration.OFFSET_UNIT_M_S: (2**-10, math.inf),
    calibration.DRIFT_UNIT_M: (1, math.inf),
    choice.MARGIN_RAD: (0.001, 0.5),
    burning.COUNTING_PERIOD_S: (0.1, math.inf),
    powered.GUIDANCE_PERIOD_S: (0.1, 60),
    powered.FOLLOWING_PERIOD_S: (0.1, 600),
    powered.AIMING_S: (1, 3600),
    **low_thrust.RANGES,
}
"""Outside these the program would not end, or not make sense."""

_PULSES_BETWEEN_COUNTS = 8000
"""Half of what the shortest counter holds."""


def program_settings(scenario: AssumedScenario, program: Program) -> dict[str, Any]:
    known, implied = program.settings, _implied(scenario) | low_thrust.implied(scenario, program)
    values = {setting.name: value for setting, value in implied.items() if setting.name in known}
    for name, value in scenario.program.settings.items():
        if name not in known:
            raise InputError(
                f"program {program.name} has no setting '{name}' (program.settings)"
                f"{suggestion(name, known)}"
            )
        values[name] = _checked(known[name], value, scenario)
    return {STANDBY.name: scenario.program.standby} | values


def _implied(scenario: AssumedScenario) -> dict[Setting[Any], Any]:
    assumed, thrusters = scenario.assumed, scenario.thrusters
    return {
        **_of_measurements(scenario),
        **_of_choice(scenario),
        **_of_states(scenario),
        **_of_guidance(scenario),
        **manoeuvre_settings(scenario),
        **_of_accelerometers(scenario),
        CLOCK_TOLERANCE: _tolerance(CLOCK_TOLERANCE, assumed.clock.drift),
        filter.BURN_SIZE_SIGMA: assumed.burn.size,
        filter.BURN_TILT_SIGMA_RAD: assumed.burn.direction_rad / math.sqrt(2),
        burning.POINTING_TIME_S: thrusters.pointing_time_s,
        burning.MINIMUM_ON_S: thrusters.minimum_on_s,
        rocket.FLOW_KG_S: thrusters.force_n / thrusters.exhaust_m_s,
        rocket.EXHAUST_M_S: thrusters.exhaust_m_s,
        rocket.FULL_MASS_KG: scenario.spacecraft.mass_kg,
        rocket.PROPELLANT_KG: scenario.spacecraft.propellant_kg,
    }


def _tolerance(setting: Setting[float], sigma: float) -> float:
    """Wide enough that an error which the filter is told of is not taken for a fault."""
    return max(setting.value, filter.GATE.value * sigma)


def _of_measurements(scenario: AssumedScenario) -> dict[Setting[Any], Any]:
    def variance(sigma: float, port: Port[float], quantum: float = 0.0) -> float:
        return sigma**2 + max(quantum, *port.decode([0] * (port.digits - 1) + [1])) ** 2 / 12

    errors = scenario.assumed.sextant
    kinds = {sighting.measurement for sighting in scenario.sightings}
    if scenario.decisions:
        kinds.add(wiring.Measurement.STAR_HORIZON)
    return {
        measurements.KINDS: tuple(sorted(map(int, kinds))),
        measurements.SEXTANT_VARIANCE_RAD2: variance(
            errors.angle_rad, wiring.SEXTANT_ANGLE, scenario.sextant.quantum_rad
        ),
        measurements.RANGE_VARIANCE_M2: variance(errors.range_m, wiring.SEXTANT_RANGE),
        measurements.RANGE_RATE_VARIANCE_M2_S2: variance(
            errors.range_rate_m_s, wiring.SEXTANT_RANGE_RATE
        ),
        sighting.SEXTANT_LATENCY_S: scenario.sextant.latency_s,
    }


def _of_choice(scenario: AssumedScenario) -> dict[Setting[Any], Any]:
    if "sun" not in (bodies := body_names(scenario)):
        return {}
    return {
        choice.MAX_ANGLE_RAD: math.radians(scenario.sextant.max_angle_deg),
        choice.SUN_AVOIDANCE_RAD: math.radians(scenario.sextant.sun_avoidance_deg),
        choice.NEEDS_LIT_HORIZON: scenario.sextant.needs_lit_horizon,
        choice.SUN: bodies.index("sun"),
        choice.BODY_COUNT: len(bodies),
    }


def _of_guidance(scenario: AssumedScenario) -> dict[Setting[Any], Any]:
    if scenario.guidance.arrival == "fixed":
        return {}
    return {midcourse.GUIDANCE_DEADLINE_S: 120.0}  # It solves Kepler's equation several times.


def _of_states(scenario: AssumedScenario) -> dict[Setting[Any], Any]:
    has_bias, has_clock = (name in scenario.filter.states for name in ("sextant-bias", "clock"))
    values: dict[Setting[Any], Any] = {calibration.CORRECTS_CLOCK: has_clock}
    if (estimator := scenario.filter.estimator) != "recursive":
        return values | {
            many_fixes.ESTIMATOR: int(many_fixes.Estimator[estimator.upper().replace("-", "_")]),
            fix.CLOCK_OFFSET_SIGMA_S: has_clock * scenario.assumed.clock.offset_s,
            fix.CLOCK_DRIFT_SIGMA: has_clock * scenario.assumed.clock.drift,
        }
    return values | {
        transition.STATES: 6 + has_bias + 2 * has_clock,
        calibration.BIAS_STATE: 6 if has_bias else 0,
        calibration.CLOCK_STATE: 6 + has_bias if has_clock else 0,
    }


def _of_accelerometers(scenario: AssumedScenario) -> dict[Setting[Any], Any]:
    device, errors = scenario.accelerometers, scenario.assumed.accelerometers
    measured, burn = scenario.filter.burns == "measured", scenario.assumed.burn
    spread = math.hypot(burn.size, burn.direction_rad, errors.scale)
    values: dict[Setting[Any], Any] = {
        accelerometers.PULSE_M_S: device.pulse_m_s,
        accelerometers.SCALE_SIGMA: errors.scale,
        accelerometers.BIAS_SIGMA_M_S2: errors.bias_m_s2,
    }
    dry_kg = scenario.spacecraft.mass_kg - scenario.spacecraft.propellant_kg
    period_s = _PULSES_BETWEEN_COUNTS * device.pulse_m_s * dry_kg / scenario.thrusters.force_n
    if period_s < (least_s := _RANGES[burning.COUNTING_PERIOD_S][0]):
        if not (measured or scenario.manoeuvres):
            return values
        enough_m_s = 1.05 * device.pulse_m_s * least_s / period_s
        raise InputError(
            "the thrust would overflow the accelerometers' counters; raise"
            f" accelerometers.pulse_m_s to {enough_m_s:.2g} or more"
        )
    return values | {
        burning.MEASURES_BURNS: measured,
        burning.COUNTS_PULSES: True,
        burning.ACCELEROMETER_LATENCY_S: device.latency_s,
        burning.THRUST_TOLERANCE: _tolerance(burning.THRUST_TOLERANCE, spread),
        burning.COUNTING_PERIOD_S: min(period_s, burning.COUNTING_PERIOD_S.value),
        burning.SETTLING_S: burning.SETTLING_S.value + 2 * device.latency_s,
    }


def _checked(setting: Setting[Any], value: Any, scenario: AssumedScenario) -> Any:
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
    ranges = _RANGES | {choice.CANDIDATE_STARS: (1, len(scenario.catalogue))}
    if setting in ranges:
        least, most = ranges[setting]
        if not least <= value <= most:
            raise InputError(f"{place} must be from {least:g} to {most:g}, not {value:g}")
    return value
