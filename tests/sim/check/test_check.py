import json
import math
from pathlib import Path
from xml.etree import ElementTree

import pytest

import sim
from hw_model.errors import InputError
from sim.check import check

MET, UNMET = "[expect]\nsightings = { min = 1 }", "[expect]\nsightings = { min = 2 }"
DRY = """
[spacecraft]
propellant_kg = 400

[[faults]]
kind = "thruster-stuck"
at_h = 0
overrun_s = 100
"""


def test_counts_and_status(midcourse, scenario):
    good, bad = scenario("good.toml", MET), scenario("bad.toml", UNMET)
    summary = json.loads(midcourse("check", good, "--json"))
    assert (summary["passed"], summary["failed"]) == (1, 0)

    assert "1 of 2 failed: bad.toml" in midcourse("check", bad, good, status=1)
    assert "sightings is 1, expected at least 2" in midcourse.out
    assert "midcourse run bad.toml --seed 0" in midcourse.out
    assert "1 passed, 1 failed" in midcourse.out


def test_a_bad_scenario_hides_no_other(midcourse, scenario):
    Path("broken.toml").write_text("extends = [")
    Path("broken.py").write_text("raise ValueError('a \\x1b bell & <tag>')")
    names = [
        "broken.toml",
        "absent",
        scenario("program.toml", '[program]\nfile = "broken.py"'),
        scenario("typo.toml", "[expect]\nmis_km = { max = 1 }"),
        scenario("dry.toml", DRY),
        scenario("good.toml", MET),
    ]
    message = midcourse("check", *names, "--junit", "out/junit.xml", "--json", status=2)

    summary = json.loads(midcourse.out)
    assert (summary["passed"], summary["failed"], summary["errors"]) == (1, 5, 4)
    assert "did you mean miss_km?" in message
    suite = ElementTree.parse("out/junit.xml").find("testsuite")
    assert [suite.get(key) for key in ("tests", "failures", "errors")] == ["6", "1", "4"]
    assert [case.get("name") for case in suite] == names
    assert [case[0].tag for case in suite] == [*["error"] * 4, "failure", "system-out"]
    assert "broken.py:1" in suite[2][0].get("message")
    assert "propellant" in suite[4][0].get("message")


def test_a_folder_stands_for_its_scenarios_even_if_it_has_a_bundled_name(scenario):
    names = [scenario(f"regression/{name}.toml", MET) for name in "ab"]
    outcomes = check("regression", engine="float").outcomes
    assert [Path(each.scenario) for each in outcomes] == list(map(Path, names))


@pytest.mark.parametrize("flag", ["--junit", "--coverage"])
def test_a_report_replaces_only_a_report(midcourse, scenario, flag):
    first, second = scenario("first.toml"), scenario("second.toml")
    before = Path(first).read_text()
    assert "is kept" in midcourse("check", flag, first, second, status=2)
    assert Path(first).read_text() == before
    for _ in range(2):
        midcourse("check", flag, "report", second)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--coverage", "lcov.info", "--engine", "float"], "drop --engine float"),
        (["--record", "--exact"], "give one of them"),
        (["--exact"], "make it with --record"),
        (["--junit", "."], "name another file"),
        (["--cases", "0"], "cases"),
        (["--set", 'expect."miss_km.rms".max=1'], "as in cases = 20"),
    ],
)
def test_refusals(midcourse, scenario, flags, cause):
    assert cause in midcourse("check", scenario("short.toml"), *flags, status=2)


def test_a_campaign_is_held_to_its_statistics(scenario):
    name = scenario("many.toml", '[expect]\n"miss_km.rms" = { max = 1e-9 }', "cases = 3")
    flights = [sim.fly(name, seed, "float") for seed in (5, 6, 7)]
    assert all(flight.passed for flight in flights), "a statistic does not bind one flight"

    (outcome,) = check(name, 5, "float").outcomes
    misses_km = [flight.miss_km for flight in flights]
    assert outcome.verdicts[0].value == pytest.approx(math.hypot(*misses_km) / math.sqrt(3))
    assert not outcome.passed
    assert outcome.clues[-1].endswith(f"--seed {5 + misses_km.index(max(misses_km))}")


def test_each_case_is_held_to_the_rest_unless_some_may_fall_short(scenario):
    name = scenario("many.toml", UNMET, "cases = 2")
    (outcome,) = check(name, engine="float").outcomes
    assert outcome.failures == [
        "2 of 2 cases fell short; first, sightings is 1, expected at least 2"
    ]
    assert check(name, engine="float", settings={"expect.unmet.max": 2}).passed == 1


def test_nothing_to_check_is_no_pass():
    with pytest.raises(InputError, match="nothing to check"):
        check([])
