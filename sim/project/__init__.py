"""A small working project, for users to begin their own from."""

import importlib.resources
import os
from pathlib import Path

from sim.common import files

__all__ = ["new_project"]

_FILES = "mission.toml", "flight.py", "test_flight.py"


def new_project(folder: str | os.PathLike[str]) -> list[Path]:
    """Write a scenario, a flight program and their tests: all of them or none, and over nothing."""
    template = importlib.resources.files(__name__) / "template"
    paths = [Path(folder, name) for name in _FILES]
    taken = next(filter(os.path.lexists, paths), None)
    files.reserve(paths, f"{taken} exists" if taken else None, force=None, flag="DIR")
    files.write({path: (template / path.name).read_bytes() for path in paths})
    return paths
