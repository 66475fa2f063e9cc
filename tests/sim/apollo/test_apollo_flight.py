"""Comanche055 itself, in the run loop. Each of these is skipped without the rope."""

import math
import re
from pathlib import Path

import numpy as np
import pytest

from hw_model.rope import Rope
from sim import fly
from sim.apollo import comanche, erasable
from sim.campaign import montecarlo
from sim.checkpoint import load_checkpoint, save_checkpoint
from sim.flight import Flight
from sim.scenario import load_scenario
from sim.studies import timing
from tests.ropes import real_rope


@pytest.fixture
def whole():
    return {"program.rope": str(real_rope("Comanche055"))}


@pytest.fixture
def short(whole):
    """The first three marks."""
    marks = load_scenario("apollo").to_table()["sightings"][:3]
    return whole | {"sightings": marks, "mission.arrival_h": 1.3}


def measured(result):
    return {key: value for key, value in result.to_json().items() if key != "seconds"}


def alarms(result):
    return [alarm["name"] for alarm in result.computer["alarms"]]


def test_it_navigates_to_the_moon(whole, tmp_path):
    result = fly("apollo", settings=whole, out=tmp_path / "run")
    assert (result.failure, result.sightings, alarms(result)) == (None, 35, [])
    assert result.computer["restarts"] == 0
    assert result.miss_km > 1000
    assert result.sigma_km == pytest.approx(16.8, rel=0.05)
    history = result.history
    assert history.time_s[-1] == pytest.approx(58 * 3600, abs=0.03)
    assert np.all(np.linalg.norm(history.position_error_km, axis=1) < 3 * history.sigma_km)
    ratios = [each.residual / each.spread for each in result.sighting_reports]
    assert 0.7 < math.hypot(*ratios) / math.sqrt(35) < 1.3
    assert "coast_and_expect" in result.report(tmp_path / "report.html").read_text("utf-8")


def test_the_rope_expects_our_sky(whole):
    exact = whole | {"errors.scale": 0}
    geometric = exact | {"sextant.aberration": False, "sextant.light_time": False}
    assert fly("apollo", settings=exact).knowledge_km < 8
    assert fly("apollo", settings=geometric).knowledge_km > 25


def test_its_stars_are_ours_in_the_order_of_their_codes(whole):
    rope = Rope.read(whole["program.rope"])
    fixed = type("Fixed", (), {"peek": staticmethod(rope.word)})
    ours = load_scenario("apollo", {"sightings[0].star": "Navi"}).catalogue
    directions = {star.name: star.direction for star in ours}
    for code, name in enumerate(comanche.STARS, 1):
        held = erasable.Variable(0o31760 - 6 * code, 1, 3).read(fixed)
        assert held == pytest.approx(erasable.FROM_ICRF @ directions[name], abs=3e-5), name


def test_without_marks_it_is_lost_and_states_no_sigma(whole):
    result = fly("apollo", settings=whole | {"sightings": []})
    assert (result.failure, alarms(result), result.sigma_km) == (None, [], 0)
    assert result.knowledge_km == pytest.approx(result.miss_km, abs=20)
    assert "no σ stated" in str(result)


@pytest.mark.parametrize("seed", range(3))
def test_it_gets_the_sighting_error_that_ours_gets(short, seed):
    def residual(name, engine):
        keys = short | {"program.name": name, "sightings": short["sightings"][1:2]}
        return fly("apollo", seed, engine, settings=keys).sighting_reports[0].residual

    # The noise is 90 µrad, and the two programs' models of the Earth differ by 10.
    assert residual("apollo", "cycle") == pytest.approx(residual("moon", "float"), abs=2e-5)


def test_skipping_idle_time_does_not_change_the_estimate(short):
    skipped = fly("apollo", settings=short)
    awake = fly("apollo", settings=short | {"program.standby": False})
    assert awake.computer["cycles_executed"] > 1.3 * 3600 / 11.72e-6
    assert awake.history.position_error_km == pytest.approx(
        skipped.history.position_error_km, abs=0.002
    )


def test_a_checkpoint_anywhere_ends_as_the_unbroken_flight(short, tmp_path):
    scenario = load_scenario("apollo", short)
    flight = Flight(scenario, 1)
    for time_s in 5, 1000, 2153, 2159, 2160.1, 2165, 2175, 3262:
        save_checkpoint(flight.run(until_s=time_s), tmp_path / "saved", force=True)
        flight = load_checkpoint(tmp_path / "saved")
    assert measured(flight.result()) == measured(Flight(scenario, 1).result())


@pytest.mark.parametrize(
    ("fault", "taken", "raised"),
    [
        ({"kind": "wrong-star", "at_h": 0.8}, 2, ["sighting_refused"]),
        ({"kind": "sextant-outage", "at_h": 0.8, "duration_s": 600}, 2, ["sighting_lost"]),
        ({"kind": "restart", "at_h": 0.8}, 3, ["alarm_01502"]),
        ({"kind": "restart", "at_s": 2175}, 3, []),
    ],
)
def test_the_crew_carry_on_through_a_fault(short, fault, taken, raised):
    result = fly("apollo", settings=short | {"faults": [fault]})
    assert (result.failure, result.sightings, alarms(result)) == (None, taken, raised)
    assert result.knowledge_km < 3 * result.sigma_km


def test_marks_too_close_together_are_made_late_and_still_right(short):
    marks = [each | {"at_s": 3240} for each in short["sightings"]]
    result = fly("apollo", settings=short | {"sightings": marks, "errors.scale": 0})
    assert (result.sightings, alarms(result)) == (3, [])
    assert result.sighting_reports[-1].time > 3260
    assert all(abs(each.residual) < each.spread / 2 for each in result.sighting_reports)


def test_an_alarm_is_reported_by_number_and_meaning(whole):
    result = fly("apollo", settings=whole | {"faults": [{"kind": "sextant-outage", "at_h": 0.1}]})
    assert re.search("alarm_00421 at 58.0.. h: W has overflowed", result.warnings[-1].message)


def test_a_crew_that_times_out_says_what_it_waited_for(midcourse, whole):
    keys = (
        "--set",
        f"program.rope={whole['program.rope']}",
        "--set",
        "program.settings.patience_s=5",
    )
    message = midcourse("run", "apollo", *keys, status=1)
    assert "in mark 1: they waited 5 s" in message
    assert "ask V06N49" in message


def test_a_baseline_holds_it_to_its_results(midcourse, short):
    Path("short.toml").write_text(load_scenario("apollo", short).to_toml(), "utf-8")
    midcourse("check", "short.toml", "--record")
    assert "1 passed" in midcourse("check", "short.toml", "--exact")


def test_a_small_campaign_is_consistent(short):
    summary = montecarlo("apollo", 8, settings=short, jobs=1).to_json()
    assert summary["failed"] == 0
    assert summary["knowledge_km"]["rms"] == pytest.approx(summary["sigma_km"]["rms"], rel=0.5)


def test_timing_accounts_for_every_cycle_and_finds_the_ropes_routines(short, tmp_path):
    study = timing("apollo", settings=short, out=tmp_path / "timing", from_s=2150, until_s=2170)
    summary = study.to_json()
    assert measured(study.result) == measured(fly("apollo", settings=short))
    assert sum(summary["cycles"].values()) == summary["cycles_executed"]
    calls = {row["routine"]: row["calls"] for row in summary["routines"]}
    assert [calls[name] for name in ("POINTAXS", "INCORP1", "INCORP2")] == [4, 4, 3]
    # The lamp COMP ACTY times the same work, with the interrupts and the display beside it.
    for task in summary["tasks"]:
        assert 0.85 < task["cycles"] / task["total_cycles"] < 1
