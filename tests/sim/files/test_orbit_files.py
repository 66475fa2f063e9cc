"""CCSDS files in and out, against closed forms and the `oem` library."""

import json
import math
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import oem
import pytest
from astropy.time import Time, TimeDelta

import sim
from hw_model.errors import InputError
from sim.scenario import load_scenario
from tests.short_flights import short_settings

SHORT = short_settings(2, [(0.9, "earth", "Fomalhaut"), (1.2, "earth", "Deneb")], [1.0, 1.5])
RADIUS_KM, RATE_RAD_S = 8000.0, 8.8e-4


def circle(time_s):
    cosine, sine = math.cos(RATE_RAD_S * time_s), math.sin(RATE_RAD_S * time_s)
    return RADIUS_KM * np.array([cosine, sine, 0, -RATE_RAD_S * sine, RATE_RAD_S * cosine, 0])


@pytest.fixture
def circular(samples, write):
    def scenario(step_s=120, keys=""):
        times_s = range(0, 7201, step_s)
        dates = [(datetime(2027, 3, 14) + timedelta(seconds=t)).isoformat() for t in times_s]
        write("path.oem", samples.oem(dates, map(circle, times_s)))
        head = 'extends = "moon"\nsightings = []\nburns = []\nmission.oem = "path.oem"\n'
        return write("mine.toml", head + keys)

    return scenario


@pytest.fixture(scope="module")
def flown(tmp_path_factory):
    result, folder = sim.fly("moon", 3, "float", settings=SHORT), tmp_path_factory.mktemp("run")
    result.save(folder)
    start = result.scenario.mission.start_epoch
    return result, folder, Time(start.jd_whole, start.jd_fraction, format="jd", scale="tdb")


# In 2027 TAI − UTC is 37 s, TT − TAI 32.184 s and TAI − GPS 19 s; TDB − TT is then 1.55 ms.
@pytest.mark.parametrize(
    ("scale", "date"),
    [
        ("UTC", "2027-03-14T06:00:00"),
        ("UTC", "2027-073T06:00:00Z"),
        ("TAI", "2027-03-14T06:00:37"),
        ("GPS", "2027-073T06:00:18Z"),
        ("tt", "2027-03-14T06:01:09.184"),
    ],
)
@pytest.mark.parametrize("as_xml", [False, True])
def test_every_time_system_and_notation_gives_one_start(samples, write, scale, date, as_xml):
    text = samples.opm(date, scale=scale, frame="GCRF", centre="Earth")
    write("a.opm", samples.xml(text) if as_xml else text.replace("\n", "  \r\n"))
    mission = load_scenario("moon", {"mission.opm": "a.opm"}).mission
    assert mission.start_epoch.iso(digits=4) in [f"2027-03-14T06:01:09.185{n}" for n in (5, 6)]
    assert tuple(mission.initial_state) == samples.state


def test_the_same_state_in_utc_and_tdb_flies_the_same_mission(samples, write):
    tdb = Time("2027-03-14T06:01:09.184", scale="tt", precision=9).tdb.isot
    write("utc.opm", samples.opm(scale="UTC"))
    write("tdb.opm", samples.opm(tdb))
    utc, tdb = (
        sim.fly("moon", 0, "float", settings=SHORT | {"mission.opm": name})
        for name in ("utc.opm", "tdb.opm")
    )
    assert math.dist(utc.truth["final_state"][:3], tdb.truth["final_state"][:3]) < 1e-6
    assert utc.miss_km == pytest.approx(tdb.miss_km, abs=1e-6)
    assert (utc.sightings, len(utc.burns)) == (2, 2)


def test_the_covariance_is_the_truths_and_the_filters_and_outlives_the_file(samples, write):
    root = np.random.default_rng(1).normal(size=(6, 6)) * np.repeat([2, 0.002], 3)[:, None]
    write("data/a.opm", samples.opm(covariance=root @ root.T))
    scenario = load_scenario(write("data/mine.toml", 'extends = "moon"\nmission.opm = "a.opm"'))
    Path("data/a.opm").unlink()
    again = load_scenario(write("saved.toml", scenario.to_toml()))
    assert again == scenario
    for statistics in again.errors, again.assumed:
        found = statistics.injection.covariance_root(np.array(samples.state))
        assert found @ found.T == pytest.approx(root @ root.T, rel=1e-9)


@pytest.mark.parametrize(
    ("frame", "up_across_along"),
    [(name, [1, 3, 2]) for name in ("RTN", "RIC", "QSW", "RSW_INERTIAL")]
    + [(name, [2, 3, 1]) for name in ("TNW", "TNW_INERTIAL")],
)
def test_a_covariance_in_a_local_frame(samples, write, frame, up_across_along):
    covariance = np.diag([1, 4, 9, 1e-6, 4e-6, 9e-6])
    write("a.opm", samples.opm(state=circle(500), covariance=covariance, local=frame))
    injection = load_scenario("moon", {"mission.opm": "a.opm"}).errors.injection
    assert injection.position_km == pytest.approx(up_across_along)
    assert injection.velocity_m_s == pytest.approx(up_across_along)


def test_a_state_about_another_body_is_moved_to_the_scenarios_centre(samples, write):
    write("a.opm", samples.opm(centre="MOON"))
    scenario = load_scenario("moon", {"mission.opm": "a.opm"})
    moon = scenario.ephemeris().state("moon", "earth", 0.0)
    assert scenario.mission.centre == "earth"
    assert scenario.mission.initial_state - moon == pytest.approx(samples.state)


def test_a_scenario_needs_little_beside_an_opm(samples, write):
    write("a.opm", samples.opm(centre="MARS BARYCENTER"))
    text = '[mission]\nopm = "a.opm"\ntarget = "mars"\narrival_h = 1'
    assert load_scenario(write("mine.toml", text)).mission.centre == "mars"


def test_an_oem_gives_the_start_the_arrival_and_the_aim(circular):
    mission = load_scenario(circular()).mission
    assert (mission.start_epoch.iso(), mission.arrival_s) == ("2027-03-14T00:00:00.000", 7200)
    assert mission.initial_state == pytest.approx(circle(0))
    assert mission.aim_km == pytest.approx(circle(7200)[:3])


def test_a_part_of_an_oem_is_interpolated_even_when_chosen_later(circular):
    name = circular(keys="mission.start_s = 1000\nguidance.waypoints = [{ at_s = 50 }]")
    scenario = load_scenario(name, {"mission.arrival_h": 1})
    assert scenario.mission.initial_state == pytest.approx(circle(1000), abs=1e-6)
    assert scenario.mission.aim_km == pytest.approx(circle(4600)[:3], abs=1e-6)
    assert scenario.guidance.waypoints[0].aim_km == pytest.approx(circle(1050)[:3], abs=1e-6)


def test_an_oem_is_neither_stretched_nor_guessed_at(circular):
    with pytest.raises(InputError, match="too far apart to interpolate"):
        load_scenario(circular(2400, "mission.start_s = 1000"))
    with pytest.raises(InputError, match="no usable state at 2027-03-14T03:00"):
        load_scenario(circular(keys="mission.arrival_h = 3"))
    name = circular()
    Path("path.oem").write_text("\n".join(Path("path.oem").read_text().splitlines()[:-3]))
    with pytest.raises(InputError, match="no usable state at 2027-03-14T02:00"):
        load_scenario(name)


def test_an_independent_library_reads_the_truth_back_to_a_millimetre(flown):
    result, folder, start = flown
    message = oem.OrbitEphemerisMessage.open(folder / "truth.oem")
    assert len(message.segments) == len(result.burns) + 1 == 3
    first, last = message.states[0], message.states[-1]
    assert math.dist(first.position, result.truth["initial_state"][:3]) < 1e-6
    assert math.dist(last.position, result.truth["final_state"][:3]) < 1e-6
    assert (last.epoch - start).sec == pytest.approx(7200, abs=1e-8)
    for time_s in 0.7, 100.1, 3000.3, 4000.9, 7199.0:
        between = message(start + TimeDelta(time_s, format="sec"))
        assert math.dist(between.position, result.world.state_at(time_s)[:3]) < 1e-6


def test_a_long_burn_is_a_segment_of_its_own(tmp_path):
    result = sim.fly("injection", engine="float")
    result.save(tmp_path)
    (burn,), start = result.burns, Time(result.truth["epoch_jd_tdb"], format="jd", scale="tdb")
    _, burning, _ = oem.OrbitEphemerisMessage.open(tmp_path / "truth.oem").segments
    first, *_, last = burning.states
    assert (first.epoch - start).sec == pytest.approx(burn.start_s, abs=1e-4)
    assert (last.epoch - first.epoch).sec == pytest.approx(burn.duration_s, abs=1e-6)


def test_it_reads_the_estimates_too(flown):
    result, folder, _ = flown
    message = oem.OrbitEphemerisMessage.open(folder / "estimate.oem")
    assert len(message.segments) == 3
    apart_km = math.dist(message.states[-1].position, result.truth["final_state"][:3])
    assert apart_km == pytest.approx(result.knowledge_km, abs=1e-6)


def test_a_run_is_the_reference_of_the_next(flown, midcourse):
    result, folder, _ = flown
    facts = json.loads(midcourse("inspect", folder / "truth.oem", "--json"))
    assert (facts["kind"], len(facts["segments"]), facts["unsupported"]) == ("OEM", 3, [])
    changes = {"mission.oem": str(folder / "truth.oem")}
    mission = load_scenario(folder / "scenario.toml", changes).mission
    assert mission.initial_state == pytest.approx(result.truth["initial_state"], rel=1e-15)
    assert mission.aim_km == pytest.approx(result.truth["final_state"][:3], abs=1e-6)
