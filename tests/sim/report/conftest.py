"""Saved folders of every kind, and a browser to read their reports in."""

import csv
import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest

import sim
from sim import truth
from sim.campaign import montecarlo, sweep
from sim.common import files
from tests import browser as browsers
from tests.short_flights import program_source, short_settings

HOSTILE = "<script>alert(1)</script><img src=x onerror=alert(2)><!--"
SHORT = short_settings()


class Folders:
    """Each method fills a folder, when a test first asks for it by name."""

    def __init__(self, root):
        self.root = root

    def __getitem__(self, name):
        if not (self.root / name).exists():
            getattr(self, name)(self.root / name)
        return self.root / name

    def run(self, out):
        sim.fly("moon", 1, settings=SHORT, out=out)

    def troubled(self, out):
        slow = {"computer.cycle_time_us": 400, "expect.miss_km": {"max": 1e-6}}
        faults = {"faults": [{"kind": "wrong-star", "at_h": 0.8}]}
        sim.fly("moon", 1, settings=SHORT | slow | faults, out=out)

    def crashed(self, out):
        self._coast(out, {"mission.velocity_km_s": [1.0, 0.0, 0.0], "name": HOSTILE})

    def heliocentric(self, out):
        """From near the Earth, at the speed of a Hohmann transfer to Mars."""
        earth = truth.Ephemeris(truth.Epoch.parse("2028-12-01")).state("earth", "sun", 0.0)
        mission = {"centre": "sun", "target": "mars", "epoch": "2028-12-01"}
        mission |= {"position_km": (earth[:3] * 1.007).tolist(), "arrival_s": 250 * 86400}
        mission |= {"velocity_km_s": (earth[3:] * 1.095).tolist(), "aim_km": "coast"}
        self._coast(out, {}, sim.Scenario(name="mars", mission=mission))

    def parked(self, out):
        mission = {
            "centre": "earth",
            "target": "earth",
            "epoch": "2028-12-01",
            "arrival_s": 864_000,
        }
        mission |= {"position_km": [7000, 0, 0], "velocity_km_s": [0, 7.546053, 0]}
        self._coast(out, {}, sim.Scenario(name="parked", mission=mission))

    def spiral(self, out):
        """Fifty days and over 200 revolutions under thrust, drawn in closed form and not flown."""
        shutil.copytree(self["run"], out)
        end_s, mu = 50 * 86400.0, truth.body("earth").mu_km3_s2
        times_s = np.linspace(0, end_s, 100_001)
        speeds = 7.7 - (7.7 - 1.1) * times_s / end_s
        radii, turn = mu / speeds**2, np.cumsum(speeds**3 / mu) * times_s[1]
        cos, sin, zero = np.cos(turn), np.sin(turn), 0 * turn
        states = [radii * cos, radii * sin, zero, -speeds * sin, speeds * cos, zero]
        _refill(out / "truth.csv", np.column_stack([times_s, *states, 1e4 - times_s / 2000]))
        errors = np.zeros((20_001, 10))
        errors[:, 0], errors[:, 1], errors[:, 4] = 2.0, 0.1, np.sin(times_s[::5] / 2e5)
        errors[12_345, 4] = 77.0
        known = np.column_stack([times_s, *states])[::5]
        _refill(out / "estimate.csv", np.hstack([known, errors]))
        _refill(out / "telemetry.csv", [])
        steering = [("steer", at_s, at_s, at_s + 0.5, 42_000, 1) for at_s in times_s[:-1].tolist()]
        _refill(out / "tasks.csv", steering)
        burn = {"time_s": 2e6, "delta_v_m_s": [6600, 0, 0], "start_s": 0, "duration_s": 4e6}
        orbit = {"body": "moon", "periapsis_altitude_km": 121.0, "apoapsis_altitude_km": 188.0}
        added = {"propellant_kg": 2160.0, "orbit": orbit | {"eccentricity": 0.02}, "burns": [burn]}
        added["phases"] = [
            {"name": "spiral", "days": 46.3, "propellant_kg": 2160.0},
            {"name": "coast", "days": 3.7, "propellant_kg": 0.0},
        ]
        added |= {"miss_km": None, "knowledge_km": None, "delta_v_m_s": 6600.0, "sightings": 0}
        result = json.loads((out / "result.json").read_text()) | added
        (out / "result.json").write_text(json.dumps(result))

    def campaign(self, out):
        montecarlo("moon", 40, engine="float", settings=SHORT | {"name": HOSTILE}, out=out)

    def large(self, out):
        """The rows of a small campaign, over and over."""
        shutil.copytree(self["campaign"], out)
        manifest = json.loads((out / "campaign.json").read_text()) | {"cases": 10_000}
        (out / "campaign.json").write_text(json.dumps(manifest))
        with (out / "cases.csv").open(newline="") as file:
            heads, *rows = csv.reader(file)
        with (out / "cases.csv").open("w", newline="") as file:
            repeated = ([k, k, *rows[k % len(rows)][2:]] for k in range(10_000))
            csv.writer(file, lineterminator="\n").writerows([heads, *repeated])

    def lost(self, out):
        settings = SHORT | {"errors.injection.velocity_m_s": [1000, 0, 0], "errors.scale": 10}
        montecarlo("moon", 1, seed=1, engine="float", settings=settings, out=out)

    def bits(self, out):
        sweep("moon", {"computer.word_bits": [20, 12, 15]}, 2, settings=SHORT, out=out)

    def grid(self, out):
        vary = {"name": [HOSTILE, "=1+1"], "errors.scale": [0.5, 1, 2]}
        sweep("moon", vary, 2, engine="float", settings=SHORT, out=out)

    def names(self, out):
        vary = {"name": ["<b>bold</b>", "<a href='x'>link</a>", "=1+1"]}
        sweep("moon", vary, 1, engine="float", settings=SHORT, out=out)

    def _coast(self, out, settings, scenario="moon"):
        program = self.root / "coasting.py"
        program.write_text(program_source())
        unplanned = {"program.file": str(program), "sightings": [], "burns": []}
        sim.fly(scenario, engine="float", settings=unplanned | settings, out=out)
        program.unlink()  # A report needs the folder alone.


def _refill(path, rows):
    rows = rows.tolist() if isinstance(rows, np.ndarray) else rows
    path.write_text(path.read_text().partition("\n")[0] + "\n" + files.csv_text(rows))


@pytest.fixture(scope="session")
def folders(tmp_path_factory):
    return Folders(tmp_path_factory.mktemp("saved"))


@pytest.fixture(scope="module")
def browser():
    if not (found := browsers.find()):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(browsers.MISSING)
    with browsers.launched(found) as launched:
        yield launched


@pytest.fixture
def hostile():
    return HOSTILE


@pytest.fixture
def short(midcourse):
    """A scenario file in the test's empty folder."""
    Path("short.toml").write_text(sim.load_scenario("moon", SHORT).to_toml())
    return "short.toml"
