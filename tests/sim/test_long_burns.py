"""The true engine and platform, against closed forms."""

import math

import numpy as np
import pytest

from sim import load_scenario
from sim.flight import Flight

X, Y = np.eye(3)[:2]
FORCE_N, EXHAUST_M_S, MASS_KG = 250_000, 4_200, 45_000


def flight_with(**settings):
    return Flight(load_scenario("injection", {"errors.scale": 0} | settings), engine="float")


@pytest.mark.parametrize("impulse", [1.0, 0.9])
def test_the_thrust_rises_and_tails_off_while_the_mass_falls(impulse):
    world = flight_with().world
    world.set_thrust(10, impulse * FORCE_N * X, impulse)
    world.set_thrust(110, None)
    world.advance(200)
    left_kg = MASS_KG - FORCE_N / EXHAUST_M_S * (100 - 1.5 / 2 + 0.6 / 2)
    assert world.now.mass_kg == pytest.approx(left_kg)
    (burn,) = world.burns()
    assert burn.duration_s == pytest.approx(100.6)
    speed_m_s = impulse * EXHAUST_M_S * math.log(MASS_KG / left_kg)
    assert burn.delta_v_m_s == pytest.approx([speed_m_s, 0, 0])


def test_the_thrust_turns_no_faster_than_its_limit():
    world = flight_with().world
    world.set_thrust(0, FORCE_N * X)
    world.set_thrust(10, FORCE_N * Y)
    before_m_s = world.sensed_velocity(39.95)
    x, y, _ = world.sensed_velocity(40.05) - before_m_s
    assert math.degrees(math.atan2(y, x)) == pytest.approx(30, abs=1e-3)


def test_a_drifting_platform_turns_the_thrust_and_the_accelerometers_cannot_tell():
    pole = np.cross(*load_scenario("injection").mission.initial_state.reshape(2, 3))
    rate_rad_s = 1e-5
    drift_rad_s = (rate_rad_s * pole / np.linalg.norm(pole)).tolist()
    result = flight_with(**{"errors.fixed.drift_rad_s": drift_rad_s}).result()
    (true,) = result.burns
    (counted,) = (each.fields for each in result.downlink.records if each.name == "burn")
    turn = np.cross(counted["delta_v"], true.delta_v_m_s) / math.hypot(*true.delta_v_m_s) ** 2
    # It was aligned as the turn ended, within `aiming_s` of ignition.
    drifted_s = turn @ drift_rad_s / rate_rad_s**2
    assert 0 < drifted_s - (true.time_s - true.start_s) < 21


def test_an_error_of_impulse_leaves_the_flow_and_costs_propellant():
    rated, poor = (flight_with(**{"errors.fixed.impulse": it}).result() for it in (0.0, -0.05))
    for result, exhaust_m_s in (rated, EXHAUST_M_S), (poor, 0.95 * EXHAUST_M_S):
        used_kg = -MASS_KG * math.expm1(-result.delta_v_m_s / exhaust_m_s)
        assert result.propellant_kg == pytest.approx(used_kg)
        full_s = result.burns[0].duration_s - 1.5 / 2 - 0.6 / 2
        assert result.propellant_kg == pytest.approx(FORCE_N / EXHAUST_M_S * full_s)
        assert result.miss_km < 15  # What 0.3 m/s at cutoff comes to.
