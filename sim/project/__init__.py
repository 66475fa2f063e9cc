"""A small working project, for users to begin their own from."""

import importlib.resources
import os
import shlex
import sys
from importlib.resources.abc import Traversable
from pathlib import Path

from hw_model.errors import InputError
from sim.common import files

__all__ = ["new_project"]

_FILES = "mission.toml", "flight.py", "test_flight.py"


def new_project(
    folder: str | os.PathLike[str], *, filter: bool = False, c: bool = False
) -> list[Path]:
    """Write a scenario, a flight program and their tests: all of them or none, and over nothing.

    With `filter`, the program has a navigation filter of its own. With `c` it is firmware in C,
    with a Makefile.
    """
    template, names = importlib.resources.files(__name__) / "template", list(_FILES)
    if filter:
        template, names = template / "filter", [*names, "bundled.py"]
    contents = (
        _firmware(template, filter)
        if c
        else {name: (template / name).read_bytes() for name in names}
    )
    paths = [Path(folder, name) for name in contents]
    taken = next((path for path in paths if os.path.lexists(path)), None)
    files.reserve(paths, f"{taken} exists" if taken else None, force=None, flag="DIR")
    files.write({path: contents[path.name] for path in paths})
    return paths


def _firmware(template: Traversable, filter: bool) -> dict[str, bytes]:
    from flightsw.compiler.c import ports

    if filter:
        raise InputError("--filter is a project in Python and --c one in C; choose one")
    names = "mission.toml", "main.c", "Makefile"
    texts = {name: (template / "c" / name).read_text("utf-8") for name in names}
    texts |= ports.for_own_firmware()
    # This Python is the one that has the compiler, if any has.
    texts["Makefile"] = texts["Makefile"].replace("python3", shlex.quote(sys.executable))
    return {name: text.encode() for name, text in texts.items()}
