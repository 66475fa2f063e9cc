"""The bundled regression scenarios pass, and catch bugs planted in a copy of the flight source."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import flightsw
from sim.check import check

# The file, what is changed in it, the scenario that catches it, and the expectation that does.
BUGS = {
    "sign": (
        "guidance/fixed_arrival.py",
        (r"gain @ off_course", "gain @ -off_course"),
        ("campaign", "miss_km.rms"),
    ),
    "scale off by one": (
        "quantities.py",
        (r"Format\(29,", "Format(28,"),
        ("coast", "knowledge_km"),
    ),
    "truncation for rounding": (
        "quantities.py",
        (r'name="velocity"', 'name="velocity", rounding=False'),
        ("rounding", "knowledge_km"),
    ),
    "dropped J2": (
        "navigation/gravity.py",
        (r"for n in range\(2,", "for n in range(3,"),
        ("coast", "knowledge_km"),
    ),
    "stale time tag": (
        "sequencing/sighting.py",
        (r"time = .*SEXTANT_MARK_TIME.*", "time = estimate.time"),
        ("late-marks", "knowledge_km"),
    ),
    "swapped priority": (
        "sequencing/midcourse.py",
        (r"\nNAVIGATION = \d+", "\nNAVIGATION = 30"),
        ("priority", "computer.tasks.beat.deadline_misses"),
    ),
}


def test_the_bundled_scenarios_pass(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    checks = check("regression")
    assert [str(each) for each in checks.outcomes if not each.passed] == []
    catchers = {f"regression/{scenario}" for _, _, (scenario, _) in BUGS.values()}
    assert {each.scenario for each in checks.outcomes} == catchers
    assert not [each for it in checks.outcomes for each in it.verdicts if "cycles" in each.name]


@pytest.mark.parametrize("bug", BUGS)
def test_a_planted_bug_is_caught(bug, tmp_path):
    file, (pattern, mistake), (scenario, expectation) = BUGS[bug]
    copy = shutil.copytree(Path(flightsw.__file__).parent, tmp_path / "flightsw")
    text, count = re.subn(pattern, mistake, (copy / file).read_text("utf-8"))
    assert count == 1, f"{file} has changed; plant the bug in its new form"
    (copy / file).write_text(text, "utf-8")

    path = os.pathsep.join([str(tmp_path), str(Path(flightsw.__file__).parents[1])])
    command = [sys.executable, "-c", "from sim.cli import main; main()", "check"]
    done = subprocess.run(
        [*command, f"regression/{scenario}", "--jobs", "1", "--json"],
        capture_output=True,
        text=True,
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": path},
    )

    assert done.returncode == 1, done.stderr
    (outcome,) = json.loads(done.stdout)["scenarios"]
    (verdict,) = [each for each in outcome["expect"] if each["name"] == expectation]
    assert verdict["value"] > 1.5 * verdict["max"]
    if bug == "swapped priority":
        assert any(
            re.search("beat .* late; it waited .* next_event", it) for it in outcome["clues"]
        )
