"""The constants of a load: what the scenario implies, and what its author has set."""

import math
from typing import Any

from flightsw.executive import STANDBY, confirmed
from flightsw.executive.state import (
    ACTIVITIES,
    CHECKS_RECORDS,
    CLOCK_TOLERANCE,
    CYCLE_TIME_S,
    RUNS_TWICE,
)
from flightsw.language import Program, Setting
from flightsw.language.discovery import bundled
from flightsw.navigation import (
    accelerometers,
    calibration,
    choice,
    encke,
    filter,
    fix,
    light,
    many_fixes,
    measurements,
    rocket,
    transition,
)
from flightsw.navigation.bodies import BODY_COUNT, SUN
from flightsw.sequencing import burn, midcourse, sighting
from hw_model.board import Port
from hw_model.devices import wiring
from hw_model.errors import InputError, suggestion
from sim.ground import low_thrust
from sim.ground.bodies import body_names
from sim.ground.coasting import coasting_settings
from sim.ground.decisions import correction_times
from sim.ground.manoeuvres import manoeuvre_settings
from sim.ground.reference import Reference
from sim.ground.setting_values import checked
from sim.scenario.assumed import AssumedScenario

_DERIVED = ACTIVITIES, CYCLE_TIME_S
_PULSES_BETWEEN_COUNTS = 8000
"""Half of what the shortest counter holds."""


def program_settings(scenario: AssumedScenario, program: Program) -> dict[Any, Any]:
    """Ours go by the settings themselves, so that a user's of the same name is left alone.

    A user's go by name, which also reaches them in a test's own import of the program.
    """
    names = {each: name for each, name in program.settings.items() if each not in _DERIVED}
    implied = _implied(scenario) | low_thrust.implied(scenario, program)
    implied |= coasting_settings(scenario, program)
    implied[CHECKS_RECORDS] = all(bundled(program.substitutes))
    ours = [each for each, is_ours in zip(names, bundled(names), strict=True) if is_ours]
    values: dict[Any, Any] = {STANDBY: scenario.program.standby}
    values |= {
        each: implied.get(each, program.default(each)) for each in ours if each is not STANDBY
    }
    if burn.MAX_CORRECTION_M_S in values:
        values[burn.MAX_CORRECTION_M_S] = _max_correction_m_s(scenario)
    for name, value in scenario.program.settings.items():
        if not (named := [each for each in names if names[each] == name]):
            raise InputError(
                f"program {program.name} has no setting '{name}' (program.settings)"
                f"{suggestion(name, names.values())}"
            )
        for each in named:
            values[each if each in ours else name] = checked(each, name, value)
    _check_together(values, scenario, program)
    return values


def _check_together(values: dict[Any, Any], scenario: AssumedScenario, program: Program) -> None:
    if values.get(RUNS_TWICE) and confirmed not in program.used:
        raise InputError(
            f"program {program.name} never calls confirmed(), so it can run nothing twice"
            " (program.settings.runs_twice); leave the setting out"
        )
    if not 1 <= (count := values.get(choice.CANDIDATE_STARS, 1)) <= len(scenario.catalogue):
        raise InputError(
            f"program.settings.candidate_stars must be from 1 to {len(scenario.catalogue)},"
            f" not {count}"
        )


def _implied(scenario: AssumedScenario) -> dict[Setting[Any], Any]:
    assumed, thrusters = scenario.assumed, scenario.thrusters
    return {
        **_of_measurements(scenario),
        **_of_choice(scenario),
        **_of_states(scenario),
        **_of_guidance(scenario),
        **manoeuvre_settings(scenario),
        **_of_accelerometers(scenario),
        BODY_COUNT: len(body_names(scenario)),
        CLOCK_TOLERANCE: _tolerance(CLOCK_TOLERANCE, assumed.clock.drift),
        encke.PROCESS_NOISE_M2_S3: scenario.filter.process_noise_m2_s3,
        filter.BURN_SIZE_SIGMA: assumed.burn.size,
        filter.BURN_TILT_SIGMA_RAD: assumed.burn.direction_rad / math.sqrt(2),
        burn.POINTING_TIME_S: thrusters.pointing_time_s,
        burn.MINIMUM_ON_S: thrusters.minimum_on_s,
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
        measurements.FLATTENED: scenario.sextant.earth_ellipsoid,
        light.ABERRATION: scenario.sextant.aberration,
        light.LIGHT_TIME: scenario.sextant.light_time,
        sighting.SEXTANT_LATENCY_S: scenario.sextant.latency_s,
    }


def _of_choice(scenario: AssumedScenario) -> dict[Setting[Any], Any]:
    if "sun" not in (bodies := body_names(scenario)):
        return {}
    return {
        choice.MAX_ANGLE_RAD: math.radians(scenario.sextant.max_angle_deg),
        choice.SUN_AVOIDANCE_RAD: math.radians(scenario.sextant.sun_avoidance_deg),
        choice.NEEDS_LIT_HORIZON: scenario.sextant.needs_lit_horizon,
        SUN: bodies.index("sun"),
    }


def _of_guidance(scenario: AssumedScenario) -> dict[Setting[Any], Any]:
    if scenario.guidance.arrival == "fixed":
        return {}
    return {midcourse.GUIDANCE_DEADLINE_S: 120.0}  # It solves Kepler's equation several times.


def _max_correction_m_s(scenario: AssumedScenario) -> float:
    """Guidance is linear, so what it adds to the planned burns must be small beside the speed."""
    mission, planned_km_s = scenario.mission, 0.0
    if scenario.manoeuvres or not correction_times(scenario):
        return burn.MAX_CORRECTION_M_S.value
    if mission.aim_km or scenario.guidance.waypoints:
        planned_km_s = max(Reference(scenario).turns_km_s)
    return 1e3 * (2 * planned_km_s + max(0.5, 0.1 * math.hypot(*mission.velocity_km_s)))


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
    measured, thrust = scenario.filter.burns == "measured", scenario.assumed.burn
    settling_s = burn.SETTLING_S.value + scenario.thrusters.minimum_on_s + scenario.thrusters.tail_s
    spread = math.hypot(thrust.size, thrust.direction_rad, errors.scale)
    values: dict[Setting[Any], Any] = {
        accelerometers.PULSE_M_S: device.pulse_m_s,
        accelerometers.SCALE_SIGMA: errors.scale,
        accelerometers.BIAS_SIGMA_M_S2: errors.bias_m_s2,
        burn.SETTLING_S: settling_s,
    }
    dry_kg = scenario.spacecraft.mass_kg - scenario.spacecraft.propellant_kg
    period_s = _PULSES_BETWEEN_COUNTS * device.pulse_m_s * dry_kg / scenario.thrusters.force_n
    if period_s < (least_s := burn.COUNTING_PERIOD_S.limits[0]):
        if not (measured or scenario.manoeuvres):
            return values
        enough_m_s = 1.05 * device.pulse_m_s * least_s / period_s
        raise InputError(
            "the thrust would overflow the accelerometers' counters; raise"
            f" accelerometers.pulse_m_s to {enough_m_s:.2g} or more"
        )
    return values | {
        burn.MEASURES_BURNS: measured,
        burn.COUNTS_PULSES: True,
        burn.ACCELEROMETER_LATENCY_S: device.latency_s,
        burn.THRUST_TOLERANCE: _tolerance(burn.THRUST_TOLERANCE, spread),
        burn.COUNTING_PERIOD_S: min(period_s, burn.COUNTING_PERIOD_S.value),
        burn.SETTLING_S: settling_s + 2 * device.latency_s,
    }
