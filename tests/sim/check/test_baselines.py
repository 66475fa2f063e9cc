import json
import shutil
from pathlib import Path

import pytest

import sim
from sim.check import check

PROGRAM = """
from flightsw import public
from flightsw.language import routine

@routine
def burn_duration(speed: float) -> float:
    return {} * public.burn_duration(speed)

PROGRAM = public.MOON.replacing(public.burn_duration, burn_duration)
"""
OWN = '[program]\nfile = "flight.py"\n'
SAMPLE = Path(__file__).parents[2] / "formats" / "baseline-1.json"


def test_a_failure_shows_the_first_event_that_differs_and_the_totals(midcourse, scenario):
    Path("flight.py").write_text(PROGRAM.format(1.0))
    before = sim.fly(scenario("own.toml", OWN))
    name = scenario("own.toml", f"{OWN}[expect]\ndelta_v_m_s.max = {1.1 * before.delta_v_m_s}")
    midcourse("check", name, "--record")
    recorded = Path("baselines/own.json").read_bytes()
    midcourse("check", name, "--exact")

    Path("flight.py").write_text(PROGRAM.format(1.25))
    after = sim.fly(name)
    midcourse("check", name, "--record", status=1)

    told = midcourse.out
    assert "edited since: burn_duration (flight.py:6)\n" in told
    assert "first event that differs: thrust at 0.99" in told
    assert f"miss from {before.miss_km:.3f} km to {after.miss_km:.3f} km" in told
    assert f"({after.delta_v_m_s - before.delta_v_m_s:+.3f})" in told
    assert f"cycles from {before.computer['cycles_executed']:,}" in told
    assert Path("baselines/own.json").read_bytes() == recorded, "a failure is never recorded"


def test_a_departure_fails_only_where_the_baseline_is_what_is_expected(scenario):
    names = scenario("bare.toml"), scenario("bounded.toml", "[expect]\nsightings.min = 1")
    assert check(names, engine="float", record=True).passed == 2
    noisier = {"engine": "float", "settings": {"errors.scale": 2}}

    bare, bounded = check(names, **noisier).outcomes
    assert (bare.passed, bounded.passed) == (False, True)
    assert bounded.change.edits == ["the scenario's errors"]
    assert bounded.change.first_event.now.name == "sighting"
    assert check(names, exact=True, **noisier).passed == 0
    assert check(names, record=True, **noisier).passed == 2
    assert check(names, exact=True, **noisier).passed == 2


def test_a_baseline_moves_with_its_project(scenario):
    name = scenario("here/own.toml", OWN)
    Path("here/flight.py").write_text(PROGRAM.format(1.0))
    check(name, engine="float", record=True)
    shutil.move("here", "there")
    (outcome,) = check("there", engine="float", exact=True).outcomes
    assert outcome.passed
    assert outcome.change.edits == []


def test_a_campaign_records_its_statistics_and_its_first_case(scenario):
    name = scenario("many.toml", top="cases = 2")
    check(name, engine="float", record=True)
    spent = [sim.fly(name, seed, "float").delta_v_m_s for seed in range(3)]

    (outcome,) = check(name, engine="float", settings={"cases": 3}).outcomes
    assert outcome.change.first_event is None
    assert outcome.change.was.delta_v_m_s == pytest.approx(sum(spent[:2]) / 2)
    assert outcome.change.now.delta_v_m_s == pytest.approx(sum(spent) / 3)
    assert not outcome.passed


def test_two_scenarios_do_not_share_a_baseline(scenario):
    names = scenario("a/same.toml"), scenario("b/same.toml")
    first, second = check(names, engine="float", record=True, baselines="all").outcomes
    assert first.recorded
    assert "rename one of them" in second.error


@pytest.mark.parametrize(
    ("text", "cause"),
    [("[1", "not a baseline"), ('{"format": 1}', "not a baseline"), ('{"format": 2}', "format 2")],
)
def test_what_is_no_baseline_is_refused_and_kept(scenario, text, cause):
    Path("short.json").write_text(text)
    checks = check(scenario("short.toml"), engine="float", record=True, baselines=".")
    assert cause in checks.outcomes[0].error
    assert Path("short.json").read_text() == text


def test_format_1_still_opens(scenario):
    name = scenario("baseline-1.toml", "[expect]\nsightings.min = 2")
    (outcome,) = check(name, seed=1, baselines=SAMPLE.parent).outcomes
    assert outcome.change.was.miss_km == json.loads(SAMPLE.read_text())["totals"]["miss_km"]
    assert "the seed, which was 0" in str(outcome)
    assert "first event that differs" in str(outcome)
