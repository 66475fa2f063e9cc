"""A scenario's devices and forces, with the errors that stay the same through one flight drawn."""

import math

from hw_model.devices.accelerometers import Accelerometers
from hw_model.devices.clock import Clock
from hw_model.devices.device import Bus
from hw_model.devices.harness import Harness
from hw_model.devices.noise import Noise
from hw_model.devices.sextant import Sextant
from hw_model.devices.thrusters import Thrusters
from hw_model.devices.wiring import Body
from sim.scenario import Scenario
from sim.truth import Propagator

_MAX_DRIFT = 0.5
"""However the errors are scaled, the clock runs forwards."""
_LEAST_SCALE = 0.01


def with_force_errors(propagator: Propagator, scenario: Scenario, noise: Noise) -> Propagator:
    def drawn(name: str, sigma: float) -> float:
        return max(_LEAST_SCALE, 1 + sigma * noise.normal(name)[0])

    errors = scenario.errors
    return propagator.scaled(
        drawn("solar pressure", errors.solar_pressure.scale), drawn("drag", errors.drag.scale)
    )


def make_devices(scenario: Scenario, bus: Bus) -> Harness:
    errors, fixed = scenario.errors, scenario.errors.fixed

    def drawn(name: str, sigma: float, count: int = 1) -> list[float]:
        return [sigma * draw for draw in bus.noise.normal(name, count)]

    clock = Clock(
        bus,
        offset_s=drawn("clock offset", errors.clock.offset_s)[0],
        drift=max(-_MAX_DRIFT, drawn("clock drift", errors.clock.drift)[0]),
    )
    sextant = Sextant(
        bus,
        clock,
        latency_s=scenario.sextant.latency_s,
        quantum_rad=scenario.sextant.quantum_rad,
        max_angle_rad=math.radians(scenario.sextant.max_angle_deg),
        sun_avoidance_rad=math.radians(scenario.sextant.sun_avoidance_deg),
        needs_lit_horizon=scenario.sextant.needs_lit_horizon,
        aberration=scenario.sextant.aberration,
        light_time=scenario.sextant.light_time,
        earth_ellipsoid=scenario.sextant.earth_ellipsoid,
        horizon_height_m=1000 * scenario.sextant.horizon_height_km,
        bias_rad=drawn("sextant bias", errors.sextant.bias_rad)[0],
        angle_sigma_rad=errors.sextant.angle_rad,
        horizon_sigmas_m=[1000 * errors.sextant.horizon_km.get(at.name.lower(), 0) for at in Body],
        range_sigma_m=errors.sextant.range_m,
        range_rate_sigma_m_s=errors.sextant.range_rate_m_s,
    )
    drifts_rad_s = drawn("platform drift", errors.platform.drift_rad_s, 3)
    accelerometers = Accelerometers(
        bus,
        pulse_m_s=scenario.accelerometers.pulse_m_s,
        latency_s=scenario.accelerometers.latency_s,
        scale_errors=drawn("accelerometer scale", errors.accelerometers.scale, 3),
        biases_m_s2=drawn("accelerometer bias", errors.accelerometers.bias_m_s2, 3),
        drift_rad_s=[sum(parts) for parts in zip(drifts_rad_s, fixed.drift_rad_s, strict=True)],
        alignment_sigma_rad=errors.sextant.angle_rad,
    )
    thrusters = Thrusters(
        bus,
        clock,
        accelerometers,
        force_n=scenario.thrusters.force_n * (1 + fixed.thrust),
        pointing_time_s=scenario.thrusters.pointing_time_s,
        minimum_on_s=scenario.thrusters.minimum_on_s,
        tail_s=scenario.thrusters.tail_s,
        impulse=max(_LEAST_SCALE, 1 + fixed.impulse + drawn("impulse", errors.engine.impulse)[0]),
        size_sigma=errors.burn.size,
        direction_sigma_rad=errors.burn.direction_rad,
    )
    return Harness(bus, clock, sextant, thrusters, accelerometers)
