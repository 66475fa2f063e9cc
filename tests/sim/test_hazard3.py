"""Missions on the Hazard3 computer, and their programs as C."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

import sim
from flightsw.compiler.c import toolchain
from hw_model.errors import InputError
from sim.checkpoint import load_checkpoint, save_checkpoint
from sim.flight import Flight
from sim.scenario import load_scenario

HAZARD3 = {"computer.processor": "hazard3"}


def moon(**settings):
    return load_scenario("moon", HAZARD3 | settings)


@pytest.fixture(scope="module")
def flown():
    return Flight(moon(), 1).result()


def test_the_moon_is_reached_as_on_the_float_engine(flown):
    assert flown.passed and not flown.computer["alarms"] and flown.first_late is None
    assert flown.miss_km == pytest.approx(sim.fly("moon", 1, "float").miss_km, abs=0.1)
    assert flown.computer["cycles_elapsed"] == pytest.approx(150e6 * moon().mission.arrival_s)


def test_the_float_engine_flies_the_same_at_this_computers_clock():
    fast, slow = Flight(moon(), 1, "float").result(), sim.fly("moon", 1, "float")
    assert fast.miss_km == pytest.approx(slow.miss_km, abs=0.02)


def test_the_command_flies_it_and_reports(midcourse, flown):
    said = midcourse("run", "moon", "--seed", 1, "--computer", "hazard3", "--out", "run")
    assert "hazard3 computer" in said and "bytes of code" in said
    assert json.loads(Path("run/result.json").read_text())["miss_km"] == flown.miss_km
    assert "RAM: " in Path("run/report.html").read_text("utf-8")


def test_a_checkpoint_goes_on_to_the_same_end_without_a_compiler(flown, tmp_path, monkeypatch):
    flight = Flight(moon(), 1).run(until_s=flown.downlink.spans[9].begin_cycle / 150e6 + 1e-5)
    save_checkpoint(flight, tmp_path / "flight.checkpoint")
    monkeypatch.setenv("MIDCOURSE_CC", "no-such-compiler")
    resumed = load_checkpoint(tmp_path / "flight.checkpoint").result()
    assert (resumed.miss_km, resumed.computer) == (flown.miss_km, flown.computer)


def test_a_restart_and_a_flipped_bit_are_survived(flown):
    working_s = max(flown.downlink.spans, key=lambda it: it.own_cycles).begin_cycle / 150e6 + 1e-4
    faults = [
        {"kind": "restart", "at_s": working_s},
        {"kind": "bit-flip", "at_h": 30, "variable": "estimate.position", "word": 1, "bit": 27},
    ]
    result = Flight(moon(faults=faults), 1).result()
    assert result.computer["restarts"] == 1
    assert [each["name"] for each in result.computer["alarms"]] == ["restart"]
    assert result.miss_km == pytest.approx(flown.miss_km, abs=0.01)


def test_too_little_ram_is_refused(midcourse):
    arguments = "--computer", "hazard3", "--set", "computer.ram_kib=32"
    assert "computer.ram_kib" in midcourse("run", "moon", *arguments, status=2)


def test_without_a_compiler_it_says_how_to_get_one(monkeypatch):
    monkeypatch.setattr(toolchain.importlib.util, "find_spec", lambda name: None)
    monkeypatch.delenv("MIDCOURSE_CC", raising=False)
    with pytest.raises(InputError, match=r"pip install 'midcourse\[c\]'.*MIDCOURSE_CC"):
        toolchain.find_compiler()


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_the_export_is_clean_freestanding_c(midcourse, compiler):
    if not shutil.which(compiler):
        pytest.skip(f"{compiler} is not installed")
    midcourse("export", "moon", "--out", "c")
    options = "-std=c11 -pedantic -Wall -Wextra -Werror -ffreestanding -fsyntax-only"
    subprocess.run([compiler, *options.split(), *Path("c").glob("*.c")], check=True)
    program = Path("c/program.c").read_text("utf-8")
    assert "kepler_stumpff(Block32 z" in program and 'kepler.py"' in program


def test_an_export_keeps_a_file_that_was_edited(midcourse):
    midcourse("export", "moon", "--out", "c")
    Path("c/port.h").write_text("mine")
    assert "port.h is already there" in midcourse("export", "moon", "--out", "c", status=2)
    assert Path("c/port.h").read_text() == "mine"
