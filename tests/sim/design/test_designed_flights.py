"""Paths in the full force model, and the files that fly them."""

import json
import math

import numpy as np
import pytest

import sim
from sim import design, truth


def about(body, sky, centre, arc):
    state = arc.state - sky.state(body, centre, arc.time_s)
    return truth.Elements.from_state(truth.body(body).mu_km3_s2, state)


def altitude_km(body, conic):
    return conic.periapsis_km - truth.body(body).radius_km


def last_altitude_km(body, flight):
    end = flight["truth"]
    sky = truth.Ephemeris(truth.Epoch(end["epoch_jd_tdb"]))
    state = end["final_state"] - sky.state(body, "sun", end["final_time_s"])
    return altitude_km(body, truth.Elements.from_state(truth.body(body).mu_km3_s2, state))


@pytest.fixture
def written_and_flown(midcourse):
    def run(line):
        designed = json.loads(midcourse("design", *line.split(), "--out", "plan.toml", "--json"))
        flight = json.loads(midcourse("run", "plan.toml", "--json"))
        computer = flight["computer"]
        assert (flight["engine"], flight["word_bits"]) == ("cycle", 15)
        assert (computer["overflows"], computer["restarts"], computer["alarms"]) == (0, 0, [])
        assert not any(task["deadline_misses"] for task in computer["tasks"])
        assert flight["sightings"] == designed["scenario"]["sightings"]
        assert flight["miss_km"] < 3 * designed["scenario"]["miss_km"]
        assert {each["name"] for each in flight["expect"]} >= {"miss_km", "delta_v_m_s"}
        return flight

    return run


def test_a_free_return_for_2027_flies_from_its_file(written_and_flown):
    flight = written_and_flown("free-return --depart 2027-03-14")
    assert flight["entry"]["angle_deg"] == pytest.approx(-6.5, abs=0.5)
    assert flight["delta_v_m_s"] < 60


def test_mars_in_2028_flies_from_its_file(written_and_flown):
    flight = written_and_flown("transfer earth mars --window 2028")
    assert truth.Epoch(flight["truth"]["epoch_jd_tdb"]).iso().startswith("2028")
    assert last_altitude_km("mars", flight) == pytest.approx(500, abs=150)


def test_a_designed_flight_without_its_burns_falls_short(midcourse):
    midcourse("design", "transfer", "earth", "mars", "--window", 2031, "--out", "m.toml")
    unmet = midcourse("run", "m.toml", "--set", "burns=[]", "--set", "sightings=[]", status=1)
    assert "miss_km is" in unmet
    assert "no burn steers to mission.aim_km" in midcourse.out


def test_a_tour_of_two_planets_flies_from_its_file(written_and_flown):
    tour = "earth venus mars earth --depart 1972-06-09T12:00 --speed-m-s 4570 --days 157,144,159"
    flight = written_and_flown(f"flyby {tour}")
    assert last_altitude_km("earth", flight) == pytest.approx(500, abs=150)


def test_a_return_that_is_blinded_by_the_sun_is_warned_of(midcourse):
    tour = "earth venus earth --depart 1962-11-02T12:00 --speed-m-s 4570 --days 144,315"
    assert "may hit the Earth" in midcourse("design", "flyby", *tour.split(), "--out", "plan.toml")


@pytest.mark.parametrize("day", [1, 8, 15, 22])
@pytest.mark.parametrize(("height_km", "out_deg", "entry_deg"), [(100, 32.5, -6.5), (4000, 60, -9)])
def test_a_free_return_coasts_past_the_moon_to_entry(day, height_km, out_deg, entry_deg):
    options = {"altitude_km": height_km, "inclination_deg": out_deg, "entry_angle_deg": entry_deg}
    path = design.free_return(f"2027-06-{day:02}", **options)
    moon = sim.load_scenario("moon")
    sky, start = truth.Ephemeris(path.departure), path.injection.state
    fly = truth.Propagator(moon.force_model, sky).propagate
    parking = truth.Elements.from_state(truth.body("earth").mu_km3_s2, start)
    assert math.hypot(*start[:3]) == pytest.approx(6563.137, abs=1e-3)
    assert math.degrees(parking.inclination_rad) == pytest.approx(out_deg)

    near = fly(fly(start, 0, 86_400).state, 86_400, 1e6, until_periapsis="moon")
    assert altitude_km("moon", about("moon", sky, "earth", near)) == pytest.approx(
        height_km, abs=0.01
    )
    assert math.hypot(*near.state[:3]) > math.hypot(*sky.position("moon", "earth", near.time_s))
    position, velocity = np.split(fly(start, 0, path.entry.time_s).state, 2)
    assert math.hypot(*position) == pytest.approx(6500.137, abs=0.5)
    sine = position @ velocity / math.hypot(*position) / math.hypot(*velocity)
    assert math.degrees(math.asin(sine)) == pytest.approx(entry_deg, abs=0.02)
    assert path.conics.perilune.time_s == pytest.approx(near.time_s, rel=0.05)


def test_the_circumlunar_flight_of_the_book_is_designed_again():
    moon = sim.load_scenario("moon")
    mu, start = truth.body("earth").mu_km3_s2, moon.mission.initial_state
    out = truth.Elements.from_state(mu, start)
    end = truth.Propagator(moon.force_model, moon.ephemeris()).propagate(start, 0, 126.4 * 3600)
    path = design.free_return(
        moon.mission.start_epoch,
        altitude_km=97,
        parking_km=altitude_km("earth", out),
        inclination_deg=math.degrees(out.inclination_rad),
        return_inclination_deg=math.degrees(
            truth.Elements.from_state(mu, end.state).inclination_rad
        ),
    ).to_json()
    assert (path["perilune_h"], path["entry_h"]) == pytest.approx((62.56, 126.4), rel=0.005)


def test_each_leg_of_a_refined_tour_coasts_to_its_periapsis():
    tour = design.flyby(
        ["earth", "venus", "mars", "earth"], "1972-06-09T12:00", 4.57, [157, 144, 159]
    )
    voyage = design.refine(tour, design.Ends(300, 40, 150, 90))
    sky = truth.Ephemeris(voyage.departure)
    fly, heights_km = truth.Propagator(voyage.forces, sky).propagate, []
    for state, start, end in zip(voyage.states, voyage.passes, voyage.passes[1:], strict=False):
        body = end.hyperbola.body.name
        conic = about(body, sky, "sun", fly(state, start.time_s, end.time_s))
        assert conic.anomaly_rad == pytest.approx(0, abs=1e-4)
        heights_km.append(altitude_km(body, conic))
    assert heights_km[:2] == pytest.approx([7072, 1925], rel=0.02)
    assert heights_km[2] == pytest.approx(150, abs=0.1)
    assert math.degrees(conic.inclination_rad) == pytest.approx(90, abs=0.01)
    leaving = about("earth", sky, "sun", fly(voyage.states[0], 0, 0))
    assert altitude_km("earth", leaving) == pytest.approx(300)
    assert math.degrees(leaving.inclination_rad) == pytest.approx(40, abs=0.01)
