"""Missions that only navigate, in orbit about the Earth or the Moon."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
import tomli_w

import sim
from sim.analysis import best_schedule, covariance
from sim.scenario import load_scenario

ERRORS = {
    "injection": {"position_km": [1, 1, 1], "velocity_m_s": [1, 1, 1]},
    "sextant": {"angle_rad": 1e-4, "horizon_km": {"earth": 1.6, "moon": 0.8}},
}
EARTH_MU, MOON_MU = 398_600.4362, 4_902.80008


def circle(centre, mu, radius_km, hours):
    """Inclined 30° to the ICRF's equator, about a point mass, with no target, aim or plan."""
    velocity = math.sqrt(mu / radius_km) * np.array([0, math.sqrt(3) / 2, 0.5])
    start = {"position_km": [radius_km, 0, 0], "velocity_km_s": velocity.tolist()}
    mission = {"epoch": "2027-05-04", "centre": centre, **start, "arrival_h": hours}
    return {"mission": mission, "errors": ERRORS}


def drift_km(mu, radius_km, time_s):
    """The RMS of Clohessy and Wiltshire's solution, for errors of 1 km and 1 m/s on each axis."""
    n = math.sqrt(mu / radius_km**3)
    t, c, s = n * time_s, math.cos(n * time_s), math.sin(n * time_s)
    up = np.array([[4 - 3 * c, 0], [6 * (s - t), 1]])
    speed = np.array([[s, 2 * (1 - c)], [2 * (c - 1), 4 * s - 3 * t]]) / n
    by_position = up + speed @ [[0, n], [-n, 0]]  # The errors are not those of a turning frame.
    squares = np.sum(by_position**2) + c**2 + (np.sum(speed**2) + (s / n) ** 2) / 1e6
    return math.sqrt(squares)


def test_a_long_coast_flies_on_time_and_knows_how_far_it_may_have_drifted():
    flown = sim.fly(circle("earth", EARTH_MU, 6878.0, 30))
    assert flown.computer["cycles_executed"] > 2**27
    assert (flown.failure, flown.computer["alarms"]) == (None, [])
    assert flown.sigma_km == pytest.approx(drift_km(EARTH_MU, 6878.0, 30 * 3600), rel=0.05)
    assert flown.history.time_s.tolist() == [0, 30 * 3600]
    assert flown.orbit.inclination_deg == pytest.approx(30, abs=0.05)


def test_the_onboard_sigma_keeps_growing_about_an_oblate_earth():
    scenario = circle("earth", EARTH_MU, 6878.0, 24) | {"forces": {"zonals": {"earth": 2}}}
    flown = sim.fly(scenario, engine="float")
    # J2 changes the drift itself by a thousandth.
    assert flown.sigma_km == pytest.approx(drift_km(EARTH_MU, 6878.0, 24 * 3600), rel=0.05)


def test_a_coast_in_several_jobs_is_the_same_as_in_one():
    scenario = circle("earth", EARTH_MU, 6878.0, 3)
    split = sim.fly(scenario, engine="float")
    whole = sim.fly(scenario, engine="float", settings={"program.settings.steps_in_a_job": 0})
    runs = [{it["name"]: it["runs"] for it in each.computer["tasks"]} for each in (split, whole)]
    assert runs[0]["next_event"] > runs[1]["next_event"] == 1
    assert split.history.estimate.tolist() == whole.history.estimate.tolist()


def test_every_summary_leads_with_the_navigation_error(midcourse):
    Path("coast.toml").write_text(tomli_w.dumps(circle("moon", MOON_MU, 1840.0, 4)))
    planned = midcourse("design", "schedule", "coast.toml", "--sightings", 8, "--out", "plan.toml")
    scenario = load_scenario("plan.toml")
    assert (scenario.mission.target, scenario.burns, len(scenario.sightings)) == ("moon", (), 8)
    campaign = "montecarlo", "plan.toml", "--cases", 12, "--engine", "float", "--jobs", 1
    texts = [
        planned,
        midcourse("covariance", "plan.toml"),
        midcourse("run", "plan.toml", "--engine", "float", "--out", "one"),
    ]
    assert all("Navigation error " in text and "aim point" not in text for text in texts)
    assert "miss, km" not in midcourse(*campaign, "--out", "many")
    assert "A navigation error of" in Path("one/report.html").read_text()
    assert "ended, with a navigation error of" in Path("many/report.html").read_text()

    midcourse(
        "sweep", "plan.toml", *campaign[4:], "--cases", 2, "--vary", "errors.scale=1", "--out", "s"
    )
    assert ", with a navigation error of" in Path("s/report.html").read_text()

    summary = json.loads(midcourse(*campaign, "--out", "many", "--json"))
    assert summary["worst"][0]["knowledge_km"] == summary["knowledge_km"]["max"]
    predicted = covariance(scenario)
    assert summary["knowledge_km"]["rms"] == pytest.approx(predicted.knowledge_km, rel=0.4)
    assert predicted.knowledge_km < drift_km(MOON_MU, 1840.0, 4 * 3600) / 20


def test_a_schedule_without_burns_never_lets_the_error_grow_far():
    scenario = circle("earth", EARTH_MU, 6878.0, 24) | {"burns": [{"at_h": 2}]}
    schedule = best_schedule(scenario, sightings=30, burns=0)
    assert (schedule.scenario.burns, schedule.after.warnings) == ((), [])
    assert max(stage.knowledge_km for stage in schedule.after.history) < 20
    assert schedule.after.knowledge_km < 1.2


def test_the_bundled_orbit_stays_within_its_sigma_in_spite_of_drag():
    flown = sim.fly("earth-orbit", engine="float")
    assert flown.passed
    assert np.mean(flown.history.position_nees) < 6
    ignored = sim.fly("earth-orbit", engine="float", settings={"filter.process_noise_m2_s3": 0})
    assert ignored.knowledge_km > 1.5 * flown.knowledge_km
