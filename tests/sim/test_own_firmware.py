"""`midcourse new --c`, and a user's own firmware in the loop."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

import sim
from hw_model.jit import cache


@pytest.fixture
def project(midcourse, monkeypatch):
    monkeypatch.setenv(
        "ZIG_GLOBAL_CACHE_DIR", str(cache.root() / "zig")
    )  # Saves a library's build.
    midcourse("new", "probe", "--c")
    monkeypatch.chdir("probe")


def rebuilt(old, new):
    if not shutil.which("make"):
        pytest.skip("make is not installed")
    source = Path("main.c").read_text()
    assert old in source
    Path("main.c").write_text(source.replace(old, new))
    Path("firmware.elf").unlink()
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
    failure = json.loads(midcourse.out)["failure"]
    assert "0x00001234, outside its memory" in failure and "(main, main.c:47)" in failure


def test_campaigns_and_checks_fly_it_and_the_float_engine_refuses(midcourse, project):
    flown = midcourse("montecarlo", "mission.toml", "--cases", 3, "--jobs", 1, "--json")
    assert json.loads(flown)["knowledge_km"]["rms"] < 1
    midcourse("check", "mission.toml")
    assert "program.elf" in midcourse("run", "mission.toml", "--engine", "float", status=2)
    Path("firmware.elf").unlink()
    assert "cannot read" in midcourse("run", "mission.toml", status=2)
