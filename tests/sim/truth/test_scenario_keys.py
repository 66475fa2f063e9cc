"""The truth's effects, as a scenario asks for them."""

import datetime
import math

import numpy as np
import pytest

import sim
from hw_model.devices.noise import Noise
from hw_model.errors import InputError, RunError
from sim import design, truth

MU = truth.body("earth").mu_km3_s2


def orbit(height_km, hours):
    state = truth.Elements(6378.137 + height_km, 0, 0.5).to_state(MU).tolist()
    mission = {"position_km": state[:3], "velocity_km_s": state[3:], "target": "earth"}
    mission |= {"arrival_h": hours, "aim_km": "coast"}
    keys = {"sightings": [], "burns": [], "mission": mission, "forces.drag": True}
    keys |= {"errors.injection": {"position_km": [0, 0, 0], "velocity_m_s": [0, 0, 0]}}
    return keys | {"spacecraft.area_m2": 200}


@pytest.mark.parametrize("force", ["drag", "solar_pressure"])
def test_each_flight_draws_its_own_scale_of_a_force(force):
    def end_km(seed, keys):
        flight = sim.Flight(sim.load_scenario("moon", orbit(300, 1) | keys), seed, "float")
        return flight.world.state_at(3000)[:3]

    on = {"forces.drag": False} | {f"forces.{force}": True}
    without, nominal = end_km(0, {"forces.drag": False}), end_km(0, on)
    for seed in 1, 2:
        scale = 1 + 0.2 * Noise(seed).normal(force.replace("_", " "))[0]
        found = end_km(seed, on | {f"errors.{force}.scale": 0.2})
        assert found - without == pytest.approx(scale * (nominal - without), rel=2e-3)


def test_a_re_entry_is_told_as_one():
    with pytest.raises(RunError, match="re-entered the atmosphere"):
        sim.fly("moon", engine="float", settings=orbit(130, 12)).check()


def test_the_computer_is_told_a_chosen_mu():
    keys = {"sightings": [], "burns": [], "errors.scale": 0, "mission.arrival_h": 10}
    keys |= {"mission.aim_km": "coast"}
    usual = sim.fly("moon", engine="float", settings=keys)
    chosen = sim.fly("moon", engine="float", settings=keys | {"forces.mu_km3_s2.earth": 398700})
    assert math.dist(usual.world.now.state[:3], chosen.world.now.state[:3]) > 100
    assert chosen.knowledge_km < 1


def test_a_field_is_found_beside_its_scenario_and_flies(gravity_file):
    path = gravity_file("earth", 8).with_name("mine.toml")
    path.write_text('extends = "moon"\nforces.gravity_fields.Earth = "earth.gfc"')
    scenario = sim.load_scenario(path, {"forces.gravity_degrees.earth": 4})
    assert scenario.force_model.gravity_fields["earth"].degree == 4
    assert sim.load_scenario(scenario, {"name": "mine"}) == scenario
    start = scenario.mission.initial_state
    ends = [
        s.propagator().propagate(start, 0, 3600).state
        for s in (scenario, sim.load_scenario("moon"))
    ]
    assert 0.01 < math.dist(*ends) < 3  # The field's J2 takes the place of the zonal.
    with pytest.raises(InputError, match=r"degree 9 is too high.*forces.gravity_degrees.earth"):
        sim.load_scenario(path, {"forces.gravity_degrees.earth": 9})


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"spacecraft.area_m2": -20},
            r"area_m2 is -20 \(--set, spacecraft.area_m2\); .* more than 0",
        ),
        ({"forces.drag": True}, "drag needs the spacecraft's area"),
        ({"forces.gravity_degrees.moon": 8}, "has a degree but no field"),
        ({"forces.gravity_fields.moon": "lost.gfc"}, r"cannot read .*lost.gfc"),
        ({"burns[0].at_h": "1968-01-01"}, r"before the start \(--set, burns\[0\].at_h\)"),
        ({"burns[0].at_h": "1968-13-01"}, "cannot read the date"),
        ({"burns[0].at_h": "1968"}, "it must be a number"),
        ({"burns[0].date": "1968-07-08"}, "both a date and a time"),
    ],
)
def test_mistakes(keys, message):
    with pytest.raises(InputError, match=message):
        sim.load_scenario("moon", keys)


@pytest.mark.parametrize(
    ("keys", "remedy"),
    [
        ({"spacecraft.area_m2": 20}, "set forces.solar_pressure or forces.drag"),
        ({"errors.drag.scale": 0.1}, "set forces.drag"),
        ({"stars": [{"name": "A", "ra_deg": 1, "dec_deg": 2, "pm_ra_mas_yr": 9}]}, "proper_motion"),
    ],
)
def test_keys_without_effect_are_warned_of(keys, remedy):
    ((kind, message),) = sim.load_scenario("moon", keys).input_warnings
    assert kind == "unused-input"
    assert remedy in message
    assert sim.load_scenario("moon").input_warnings == ()


def test_any_time_may_be_a_date():
    mission = {"epoch": "2027-03-14 UTC", "start_h": "2027-03-14 01:00", "aim_km": "coast"}
    scenario = sim.load_scenario(
        "moon",
        {
            "mission": mission | {"arrival_s": datetime.date(2027, 3, 16)},
            "sightings": [],
            "burns": [{"date": "2027-03-14T03:00"}, {"at_d": "2027-03-14T05:00:37 TAI"}],
            "manoeuvres": [
                {"kind": "lambert", "date": "2027-073T06:00", "arrival_h": "15 March 2027"}
                | {"aim_km": [1e5, 0, 0]}
            ],
            "faults": [{"kind": "restart", "at_s": datetime.datetime(2027, 3, 14, 7)}],
            "decisions": [{"from_h": "2027-03-14 08:00"}],
        },
    )
    events = *scenario.burns, *scenario.manoeuvres, *scenario.faults
    times_s = [scenario.mission.start_s, *(each.at_s for each in events)]
    times_s += [scenario.decisions[0].from_s, scenario.manoeuvres[0].arrival_s]
    times_s += [scenario.mission.arrival_s]
    assert np.divide(times_s, 3600) == pytest.approx([1, 2, 4, 5, 6, 7, 23, 47], abs=1e-7)


def test_the_sextants_keys_reach_the_flight():
    keys = {"aberration": True, "light_time": True, "proper_motion": True, "earth_ellipsoid": True}
    settings = {"sextant": keys | {"horizon_height_km": 24}, "sightings[0].star": "dabih"}
    flight = sim.Flight(sim.load_scenario("moon", settings), 0, "float")
    sextant, stars = flight.devices.sextant, flight.scenario.catalogue
    assert (sextant.aberration, sextant.light_time, sextant.earth_ellipsoid) == (True, True, True)
    assert sextant.horizon_height_m == 24_000
    assert (len(sim.load_scenario("moon").catalogue), stars[63].name) == (60, "Dabih")
    moved_arcsec = 206_265 * math.dist(flight.world.star(3), truth.star("Arcturus").direction)
    assert moved_arcsec == pytest.approx(2.279 * 31.5, rel=0.01)


def test_the_studied_methods_refuse_a_force_that_they_would_leave_out():
    scenario = sim.load_scenario("moon", orbit(300, 1))
    world = scenario.force_model, scenario.ephemeris()
    with pytest.raises(InputError, match="know no gravity field, sunlight or drag"):
        design.integrate("encke", *world, scenario.mission.initial_state, 60)
