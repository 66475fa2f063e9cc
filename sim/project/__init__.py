"""A small working project, for users to begin their own from."""

import importlib.resources
import os
from pathlib import Path

from sim.common import files

__all__ = ["new_project"]

_FILES = "mission.toml", "flight.py", "test_flight.py"


def new_project(folder: str | os.PathLike[str], *, filter: bool = False) -> list[Path]:
    """Write a scenario, a flight program and their tests: all of them or none, and over nothing.

    With `filter`, the program has a navigation filter of its own.
    """
    template, names = importlib.resources.files(__name__) / "template", list(_FILES)
    if filter:
        template, names = template / "filter", [*names, "bundled.py"]
    paths = [Path(folder, name) for name in names]
    taken = next((path for path in paths if os.path.lexists(path)), None)
    files.reserve(paths, f"{taken} exists" if taken else None, force=None, flag="DIR")
    files.write({path: (template / path.name).read_bytes() for path in paths})
    return paths
