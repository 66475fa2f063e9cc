"""`midcourse new --c`, and a user's own firmware in the loop."""

import json
import subprocess
from pathlib import Path

import pytest

import sim
from tests.programs import require


@pytest.fixture
def project(midcourse, monkeypatch):
    midcourse("new", "probe", "--c")
    monkeypatch.chdir("probe")
    assert "build it first" in midcourse("run", "mission.toml", status=2)
    rebuilt("", "")


def rebuilt(old, new):
    require("make")
    source = Path("main.c").read_text()
    assert old in source
    Path("main.c").write_text(source.replace(old, new))
    Path("firmware.elf").unlink(missing_ok=True)
    assert not subprocess.run(["make"], check=True, capture_output=True).stderr


def test_its_estimate_is_scored_and_its_sightings_are_what_make_it_good(midcourse, project):
    run = json.loads(midcourse("run", "mission.toml", "--seed", 1, "--json", "--out", "run"))
    assert run["passed"] and run["sigma_km"] == pytest.approx(0.3, abs=1e-5)
    rebuilt("#define GAIN 0.3", "#define GAIN 0.0")
    blind = sim.fly("mission.toml", 1).to_json()
    # Uncorrected, it believes in the planned orbit, so its error is the miss.
    assert blind["knowledge_km"] == pytest.approx(blind["miss_km"], abs=0.03)
    assert run["knowledge_km"] < blind["knowledge_km"] / 3


def test_a_wild_jump_fails_the_flight_at_its_line(midcourse, project):
    rebuilt("coast(STEP_S);", "((void (*)(void))0x1234)(); coast(STEP_S);")
    midcourse("run", "mission.toml", "--json", status=1)
    line = Path("main.c").read_text().split("0x1234")[0].count("\n") + 1
    failure = json.loads(midcourse.out)["failure"]
    assert "0x00001234, outside its memory" in failure and f"(main, main.c:{line})" in failure


def test_campaigns_and_checks_fly_it_and_the_float_engine_refuses(midcourse, project):
    flown = midcourse("montecarlo", "mission.toml", "--cases", 3, "--jobs", 1, "--json")
    assert json.loads(flown)["knowledge_km"]["rms"] < 1
    midcourse("check", "mission.toml")
    assert "program.elf" in midcourse("run", "mission.toml", "--engine", "float", status=2)


def test_timing_finds_its_functions_and_lines(midcourse, project):
    timed = json.loads(midcourse("timing", "mission.toml", "--json", "--out", "timed"))
    routines = {each["routine"]: each for each in timed["routines"]}
    assert routines["main"]["calls"] == 31
    assert routines["main"]["total_cycles"] > 2 * routines["main"]["cycles"]
    assert sum(each["cycles"] for each in timed["lines"]) == timed["cycles_executed"]
    assert any("square / root" in (each["text"] or "") for each in timed["lines"])
