"""A small working project, for users to begin their own from."""

import importlib.resources
import os
from pathlib import Path

from hw_model.errors import InputError

__all__ = ["new_project"]

_FILES = "mission.toml", "flight.py", "test_flight.py"


def new_project(folder: str | os.PathLike[str]) -> list[Path]:
    """Write a scenario, a flight program and their tests: all of them or none, and over nothing."""
    folder, template = Path(folder), importlib.resources.files(__name__) / "template"
    written: list[Path] = []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name in _FILES:
            with (folder / name).open("xb") as file:
                written.append(folder / name)
                file.write((template / name).read_bytes())
    except OSError as error:
        for path in written:
            path.unlink()
        cause = f"{error.filename} exists" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"cannot start a project in {folder}: {cause}; choose another") from None
    return written
