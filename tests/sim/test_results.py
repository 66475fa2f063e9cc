"""Results from Python: what is given, what comes back, and what a saved one reads as."""

import dataclasses
import json
import pickle
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import sim
from hw_model.errors import InputError
from sim.analysis import celestial_fix
from sim.campaign import load_campaign, montecarlo, sweep
from sim.check import check
from sim.design import flyby
from sim.flight import loop
from sim.link import Tcp, serve
from sim.report import write_report
from sim.results.opening import open_folder
from sim.studies import precision, timing

SHORT = {
    "extends": "moon",
    "sightings": [
        {"at_h": 0.6, "body": "moon", "star": "Antares"},
        {"at_h": 0.9, "body": "earth", "star": "Fomalhaut"},
    ],
    "burns": [{"at_h": 1}],
    "mission": {"arrival_h": 2, "aim_km": "coast"},
}
PROGRAM = """
from flightsw.executive import give_up, shut_down
from flightsw.language import Alarm, Program, job

LOST = Alarm(170, "lost", "it is lost")


@job(1, at_power_up=True)
def begin() -> None:
    {}


PROGRAM = Program("mine", (begin,))
"""
SLOW = {"mission.velocity_km_s": [1.0, 0.0, 0.0], "mission.position_km": [0, 7000, 0]}
STUCK = {"faults": [{"kind": "thruster-stuck", "at_h": 0.5, "overrun_s": 999}]}
DRY = STUCK | {"spacecraft.propellant_kg": 900, "mission.entry_altitude_km": 122}
ORBIT = {"mission.target": "earth", "mission.orbit_altitude_km": 600}
LATE_CLOCK = {"faults": [{"kind": "clock-jump", "at_h": 0.5, "by_s": 2e8}] * 2}
DRAG = {"forces.drag": True, "spacecraft.area_m2": 20}
CIRCLE = SLOW | ORBIT | {"mission.velocity_km_s": [7.546, 0.0, 0.0]}

# The settings, the body of a program of one job if there is one, and words of the failure.
ENDINGS = {
    "arrives": ({}, None, None),
    "falls short": ({"expect.miss_km.max": 1e-9}, None, None),
    "passes across": ({"mission.miss": "across", "mission.entry_altitude_km": 122}, None, None),
    "says nothing": ({}, "shut_down()", None),
    "ends in orbit": (CIRCLE, "shut_down()", None),
    "ends in no orbit": (SLOW | ORBIT, "shut_down()", "orbit that hits the surface"),
    "hits a body": (SLOW, "shut_down()", "hit the surface"),
    "re-enters": (SLOW | DRAG, "shut_down()", "re-ent"),
    "outlives its clock": (LATE_CLOCK, None, "clock has run out"),
    "runs dry": (DRY, None, "ran out"),
    "gives up": ({}, "give_up(LOST)", "gave up"),
    "never ends": ({}, "pass", "had not ended"),
    "stops answering": ({}, "while True: pass", "stopped answering|loop never ends"),
    "keeps restarting": ({"faults": [{"kind": "restart", "at_h": 0.6}]}, None, "restarted more"),
}


@pytest.mark.parametrize("ending", ENDINGS)
@settings(max_examples=3, deadline=None, phases=[Phase.generate], derandomize=True)
@given(
    seed=st.integers(0, 2**40),
    name=st.text(st.characters(codec="utf-8"), max_size=9),
    engine=st.sampled_from(["float", "cycle"]),
)
def test_a_flight_reads_back_as_it_was_however_it_ended(
    tmp_path_factory, ending, seed, name, engine
):
    changes, body, words = ENDINGS[ending]
    if body:
        program = tmp_path_factory.getbasetemp() / f"{ending}.py"
        program.write_text(PROGRAM.format(body))
        changes = changes | {"program.file": program, "sightings": [], "burns": []}
    elif changes:
        engine = "float"  # Compiling the whole program again would take seconds.
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(loop, "MAX_RESTARTS", 0)
        flown = sim.fly(SHORT | {"name": name}, seed, engine, settings=changes)
    assert re.search(words, flown.failure) if words else flown.failure is None
    assert_reads_back(flown, tmp_path_factory.mktemp("run"))


def test_a_flight_that_no_board_came_to_reads_back(tmp_path):
    """With numpy numbers, which the link's own results must not keep."""
    paced = {"realtime": np.float32(3600), "wait_s": np.float32(0.125)}
    flown = serve(SHORT, Tcp(0), np.int64(1), **paced)
    assert "no board said hello" in flown.failure
    assert_reads_back(flown, tmp_path / "run")


def assert_reads_back(flown, folder):
    flown.save(folder)
    read = open_folder(folder)
    assert read.summary.to_json() == flown.to_json()
    assert (read.summary.burns, read.summary.orbit) == (flown.burns, flown.orbit)
    assert read.sightings == flown.sighting_reports
    assert read.truth.states[-1] == pytest.approx(flown.truth["final_state"])
    np.testing.assert_equal(dataclasses.asdict(read.history), dataclasses.asdict(flown.history))
    shutil.rmtree(folder)


@pytest.fixture(scope="module")
def result():
    return sim.fly(SHORT, 3, "float")


def test_a_return_that_fails_has_a_report(midcourse):
    short_of_fuel = "--engine", "float", "--set", "spacecraft.propellant_kg=5"
    midcourse("run", "moon-return", *short_of_fuel, "--out", "r", status=1)
    assert 'class="badge bad"' in Path("r/report.html").read_text("utf-8")
    dry = sim.fly(SHORT, 0, "float", settings=DRY, out="dry")
    assert dry.entry == {"angle_deg": None, "vacuum_perigee_km": None}
    assert "<h1>The propellant ran out" in write_report("dry").read_text("utf-8")


def test_the_history_ends_with_the_results_own_figures(result):
    history, count = result.history, len(result.history.time_s)
    assert history.position_error_km.shape == history.position_sigma_km.shape == (count, 3)
    assert history.time_s[[0, -1]] == pytest.approx([0, 7200])
    assert history.truth[0] == pytest.approx(result.truth["initial_state"])
    assert history.truth[-1] == pytest.approx(result.truth["final_state"])
    assert history.estimate[0] == pytest.approx(result.scenario.mission.initial_state)
    assert np.linalg.norm(history.position_error_km[-1]) == pytest.approx(result.knowledge_km)


def test_a_result_makes_the_page_that_its_folder_does(result, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result.save("a")
    page = write_report("a").read_bytes()
    assert result.report().read_bytes() == write_report(result, "b.html").read_bytes() == page
    assert "2 flights" in write_report(montecarlo(SHORT, 2, engine="float")).read_text("utf-8")
    with pytest.raises(InputError, match="another seed"):
        dataclasses.replace(result, seed=4).save("a")


def test_a_report_never_replaces_what_a_campaign_was_loaded_from(tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "formats/campaign-1", tmp_path / "a")
    with pytest.raises(InputError, match="is an input"):
        write_report(load_campaign(tmp_path / "a"), tmp_path / "a/cases.csv", force=True)


def test_a_result_can_come_back_from_another_process(result):
    copy = pickle.loads(pickle.dumps(result))
    assert copy.to_json() == result.to_json()
    assert str(copy) == str(result)


def test_a_notebook_shows_the_summary_as_text():
    failed = sim.fly(SHORT | {"name": "<b>"}, 0, "float", settings=DRY)
    assert failed._repr_html_().startswith("<pre>&lt;b&gt;, seed 0, on the float engine")
    assert "Failed: the propellant ran out" in failed._repr_html_()


def test_a_dict_is_read_as_a_file_is(tmp_path):
    numbers = {"mission": {"arrival_h": np.int64(1), "aim_km": np.array([1, 2, 3], np.float32)}}
    text = 'extends = "moon"\nsightings = []\nburns = []\nmission = {arrival_h=1, aim_km=[1,2,3]}'
    (tmp_path / "scenario.toml").write_text(text)
    given = SHORT | numbers | {"sightings": (), "burns": []}
    assert sim.load_scenario(given) == sim.load_scenario(tmp_path / "scenario.toml")
    with pytest.raises(InputError, match=r"\(scenario, mision\); did you mean mission"):
        sim.fly(SHORT | {"mision": {}})


def test_numpy_numbers_serve_as_numbers(tmp_path):
    one, two, half = np.int64(1), np.int32(2), np.float32(0.5)
    changes = {"errors.scale": half, "computer.word_bits": np.uint8(15)}
    coast = {"sightings": [], "burns": [], "mission.arrival_h": half}
    campaign = montecarlo(SHORT, two, one, "float", settings=changes, jobs=one, out=tmp_path / "a")
    results = [
        campaign,
        sim.fly(SHORT, one, "float", settings=changes),
        sweep(SHORT, {"errors.scale": np.arange(2)}, one, one, "float", out=tmp_path / "b"),
        timing(
            SHORT, one, settings=coast, intervals=two, from_s=half, until_s=two, out=tmp_path / "c"
        ),
        precision(SHORT, one, settings=coast, tolerance=half),
    ]
    assert [json.loads(json.dumps(each.to_json()))["seed"] for each in results] == [1] * 5
    assert campaign.scenario.errors.scale == 0.5
    assert sim.Flight(SHORT, 0, "float").cycle_at(np.float32(7001)) == 597_418_667
    dated = sim.load_scenario(SHORT, {"mission.epoch": np.datetime64("1968-12-21T15:47", "ns")})
    written = sim.load_scenario(SHORT, {"mission.epoch": "1968-12-21T15:47"})
    assert dated.mission.start_epoch == written.mission.start_epoch
    checks = check(SHORT, one, "float", settings=changes, record=True, baselines=tmp_path)
    assert (checks.passed, json.loads((tmp_path / "scenario.json").read_text())["seed"]) == (1, 1)


def test_single_precision_does_not_leak_into_a_design():
    tour = ["earth", "venus", "earth"], "1962-11-02T12:00"
    narrow = flyby(*tour, np.float32(4.5625), np.array([144, 315], np.float32))
    assert narrow.to_json() == flyby(*tour, 4.5625, [144, 315]).to_json()
    fix = celestial_fix(SHORT, np.float32(3000), ["earth:Vega", "earth:Sirius", "moon:Vega"])
    assert json.loads(json.dumps(fix.to_json()))["time_s"] == 3000
