"""Planned burns in a forecast, and when a forecast says that it does not hold."""

import math

import pytest

import sim
from hw_model.errors import InputError
from sim.analysis import best_schedule, covariance
from sim.scenario import load_scenario
from tests.short_flights import short_settings

TURN_M_S = 300.0
SIGHTINGS = [(0.6, "moon", "Antares"), (0.9, "earth", "Fomalhaut"), (4.5, "earth", "Procyon")]


@pytest.fixture(scope="module")
def turning():
    """Ten hours of `moon`, whose path turns just after a waypoint."""
    settings = short_settings(10, SIGHTINGS, (2.0, 5.01, 8.0))
    coast = load_scenario("moon", settings)
    fly = coast.propagator().propagate
    state = fly(coast.mission.initial_state, 0, 5.01 * 3600).state
    state[5] += TURN_M_S / 1000
    aim_km = fly(state, 5.01 * 3600, 10 * 3600).state[:3].tolist()
    return load_scenario(coast, {"mission.aim_km": aim_km, "guidance.waypoints": [{"at_h": 5}]})


def test_a_planned_burn_is_counted_with_its_errors(turning):
    exact = covariance(turning, {"errors.scale": 0})
    assert exact.burns_m_s == pytest.approx([0, TURN_M_S, 0], abs=0.02)
    assert exact.planned_m_s == pytest.approx([0, TURN_M_S, 0], abs=0.001)
    # Errors of 1 % in size and in direction, which no sighting reveals, grow for 5 h.
    expected_km = 0.01 * math.sqrt(2) * TURN_M_S * 5 * 3.6
    assert covariance(turning).budget["burns"].miss_km == pytest.approx(expected_km, rel=0.1)


def test_a_schedule_keeps_a_planned_burn_and_flies_as_forecast(turning):
    schedule = best_schedule(turning, sightings=10, stars=8)
    assert 5.01 * 3600 in [burn.at_s for burn in schedule.scenario.burns]
    assert max(schedule.after.planned_m_s) == pytest.approx(TURN_M_S, abs=0.01)
    assert sim.fly(schedule.scenario, engine="float").miss_km < 3 * schedule.after.miss_km
    with pytest.raises(InputError, match=r"its 1 planned burn, at 5\.010 h"):
        best_schedule(turning, burns=0)


def kinds(scenario, settings=None):
    """Turning drag off leaves its keys unused, which is no matter here."""
    warnings = covariance(scenario, settings).warnings
    return [each.kind for each in warnings if each.kind != "unused-input"]


def test_corrections_many_revolutions_before_the_aim_are_not_linear():
    start = {"position_km": [6878.137, 0, 0], "velocity_km_s": [0, 4.7285, 5.966], "arrival_h": 24}
    day = {"forces.drag": False, "mission": start, "spacecraft.propellant_kg": 300}
    day |= {"filter.process_noise_m2_s3": 0, "errors.sextant.horizon_km.earth": 1.6}
    keeping = load_scenario(
        best_schedule("earth-orbit", settings=day, sightings=40).scenario,
        {"burns": [{"at_h": at_h} for at_h in (2, 6, 12, 18, 23.5)], "thrusters.force_n": 1000},
    )
    assert kinds(keeping) == ["nonlinear-forecast"]
    flown_m_s = [sim.fly(keeping, seed, "float").delta_v_m_s for seed in range(3)]
    assert max(flown_m_s) > 3 * covariance(keeping).delta_v_m_s
    assert kinds(keeping, {"errors.scale": 0.001}) == []


def test_a_first_sighting_after_a_long_drift_is_not_linear():
    late = [{"at_h": 11, "kind": "diameter", "body": "earth"}]
    settings = {"forces.drag": False, "errors.sextant.horizon_km.earth": 0.1}
    assert kinds("earth-orbit", settings | {"sightings": late}) == ["nonlinear-forecast"]
    assert kinds("earth-orbit", settings) == []


def test_an_unmodelled_effect_is_named(midcourse):
    assert "leaves out drag" in midcourse("covariance", "earth-orbit")
    assert kinds("moon", {"assumed.forces.perturbers": ["moon"]}) == ["unmodelled-effects"]


@pytest.mark.parametrize("name", ["moon", "moon-return", "mars"])
def test_the_bundled_transfers_are_linear(name):
    assert kinds(name) == []
