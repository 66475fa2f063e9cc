"""Around the Moon and back to the entry corridor."""

import math

import numpy as np
import pytest

import sim
from sim import truth
from sim.flight.arrival import entry
from tests.experiments.lunar_return import perilune

EARTH = truth.body("earth")


def test_it_passes_the_moon_and_enters_in_the_corridor():
    flight = sim.Flight("moon-return")
    run = flight.result().to_json()
    assert (run["passed"], run["computer"]["alarms"]) == (True, [])
    assert run["truth"]["final_time_s"] / 3600 == pytest.approx(126.5, abs=0.05)
    assert 90 < perilune(flight)["perilune_km"] < 110
    assert run["entry"]["angle_deg"] == pytest.approx(-6.5, abs=0.5)
    assert run["knowledge_km"] < 3 * run["sigma_km"]


def test_without_its_burns_it_misses_the_corridor():
    assert not sim.fly("moon-return", engine="float", settings={"burns": []}).passed


@pytest.mark.parametrize("speed_km_s", [9.0, 11.03, 14.0])
def test_the_entry_angle_is_found_from_further_back_on_any_conic(speed_km_s):
    angle_rad = math.radians(-6.0)
    velocity = speed_km_s * np.array([math.sin(angle_rad), math.cos(angle_rad), 0])
    at_entry = np.array([EARTH.radius_km + 122, 0, 0, *velocity])
    found = entry(EARTH, truth.kepler(EARTH.mu_km3_s2, at_entry, -900.0), 122)
    assert found["angle_deg"] == pytest.approx(-6.0)
    path = [truth.kepler(EARTH.mu_km3_s2, at_entry, time_s) for time_s in np.arange(0, 500, 0.5)]
    lowest_km = min(math.hypot(*state[:3]) for state in path) - EARTH.radius_km
    assert found["vacuum_perigee_km"] == pytest.approx(lowest_km, abs=0.01)


def test_a_flight_that_passes_above_the_atmosphere_has_no_entry_angle():
    found = entry(EARTH, np.array([EARTH.radius_km + 200, 0, 0, 0, 11, 0]), 122)
    assert found == {"angle_deg": None, "vacuum_perigee_km": pytest.approx(200)}
