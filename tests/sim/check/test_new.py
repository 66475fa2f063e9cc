import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]


def run_pytest(*arguments):
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *arguments]
    return subprocess.run(command, capture_output=True, text=True)


def test_the_tutorials_edit_fails_a_new_project_at_its_cause(midcourse):
    """That it passes before the edit is a step of the tutorial, which is run as it stands."""
    midcourse("new", "my project")
    program = Path("my project/flight.py")
    tutorial = (ROOT / "docs" / "tutorial.md").read_text("utf-8")
    old, new = re.search(r"sed -i\S* 's/(.*?)/(.*?)/'", tutorial).groups()
    program.write_text(program.read_text("utf-8").replace(old, new), "utf-8")
    lines = program.read_text("utf-8").splitlines()
    (line,) = [at for at, text in enumerate(lines, 1) if "ratio: Ratio" in text]

    done = run_pytest("my project", "-k", "mission")

    assert done.returncode == 1
    assert f"alarm overflow in {program}:{line}" in done.stdout
    assert lines[line - 1].strip() in done.stdout
    assert f"alarm overflow in flight.py:{line}" in tutorial
    assert "runner.py" not in done.stdout


@pytest.mark.parametrize("taken", ["mission.toml", "test_flight.py"])
def test_nothing_is_overwritten_or_left_behind(midcourse, taken):
    Path(taken).write_text("mine")
    assert f"{taken} exists" in midcourse("new", ".", status=2)
    assert "a file has that name" in midcourse("new", taken, status=2)
    assert {path.name: path.read_text() for path in Path().iterdir()} == {taken: "mine"}
