"""A correction that the spacecraft cannot, or should not, make is refused with an alarm."""

import math

import pytest

import sim
from flightsw.sequencing.burn import MAX_CORRECTION_M_S
from sim import ground
from sim.scenario import load_scenario

MASS_KG, EXHAUST_M_S = 10_000, 3_000
BASE = {"sightings": [], "burns": [{"at_h": 3}], "mission.arrival_h": 4, "errors.scale": 0}


def off_aim(by_km, **settings):
    """In an hour of nearly free flight, each 3.6 km takes 1 m/s."""
    scenario = load_scenario("moon", BASE)
    end = scenario.propagator().propagate(scenario.mission.initial_state, 0.0, 4 * 3600.0).state
    aim = {"mission.aim_km": [end[0] + by_km, end[1], end[2]]}
    return load_scenario(
        scenario, aim | {key.replace("__", "."): it for key, it in settings.items()}
    )


def propellant_kg(speed_m_s):
    return MASS_KG * -math.expm1(-speed_m_s / EXHAUST_M_S)


@pytest.mark.parametrize(
    ("engine", "settings", "made"),
    [
        ("float", {"spacecraft__propellant_kg": propellant_kg(110)}, True),
        ("float", {"spacecraft__propellant_kg": propellant_kg(102)}, False),
        ("cycle", {"spacecraft__propellant_kg": propellant_kg(50)}, False),
        ("float", {"program__settings__max_correction_m_s": 103}, True),
        ("float", {"program__settings__max_correction_m_s": 97}, False),
    ],
)
def test_a_correction_of_100_m_s(engine, settings, made):
    result = sim.fly(off_aim(360, **settings), engine=engine)
    assert result.delta_v_m_s == pytest.approx(100 * made, rel=0.02)
    alarms = [(each.name, each.detail) for each in result.downlink.alarms]
    assert alarms == ([] if made else [("correction_refused", 1)])
    assert result.failure is None


def test_the_limit_is_a_tenth_of_the_first_speed_beyond_twice_what_is_planned():
    scenario = off_aim(7200)
    tenth_m_s = 100 * math.hypot(*scenario.mission.velocity_km_s)
    limit_m_s = ground.load(scenario).value(MAX_CORRECTION_M_S)
    assert limit_m_s == pytest.approx(tenth_m_s + 2 * 2000, rel=0.02)
