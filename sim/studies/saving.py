"""What the studies' JSON and folders have in common."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sim.common import files
from sim.flight import Result

FORMAT = 1


def heading(result: Result) -> dict[str, Any]:
    """Which flight was studied, and how it ended."""
    return {
        "format": FORMAT,
        "scenario": result.scenario.name,
        "seed": result.seed,
        "word_bits": result.scenario.computer.word_bits,
        "miss_km": result.miss_km,
        "failure": result.failure,
        "passed": result.passed,
    }


def save_study(folder: Path, contents: Mapping[str, str], *, force: bool) -> None:
    """A study repeats exactly, so a file that differs is of another one."""
    for name, text in contents.items():
        if not force and (folder / name).exists() and not files.holds(folder / name, text.encode()):
            raise files.occupied(folder, f"another {name}")
    files.write_files(folder, contents)
