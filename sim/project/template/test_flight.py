"""Run these with `pytest`. The fixtures come with midcourse."""

import math

import pytest
from flight import burn_duration


def test_the_mission_meets_its_expectations(check_scenario):
    check_scenario("mission.toml")


@pytest.mark.parametrize("speed_m_s", [0.5, 50.0])
def test_burn_duration_follows_the_rocket_equation(call_routine, speed_m_s):
    call = call_routine(burn_duration, speed_m_s, scenario="mission.toml")

    mass_kg, exhaust_m_s, force_n = 10_000, 3_000, 20_000
    exact_s = mass_kg * exhaust_m_s / force_n * (1 - math.exp(-speed_m_s / exhaust_m_s))
    assert not call.alarms, call.alarms[0]
    assert call.value == pytest.approx(exact_s, rel=1e-4)
    assert call.error < 1e-5  # seconds, from the same source in float64
    assert call.cycles < 6_000


def test_a_blind_sextant_is_reported(fly):
    result = fly("mission.toml", settings={"sextant.max_angle_deg": 0.1}, check=False)

    assert result.sightings == 0
    assert [alarm.name for alarm in result.downlink.alarms].count("sextant_blind") == 1
