"""Writing a scenario as a file that flies as it is."""

import os
from pathlib import Path

import tomli_w

from hw_model.errors import InputError
from sim import files
from sim.scenario.schema import Scenario


def save_scenario(scenario: Scenario, path: str | os.PathLike[str], *, force: bool = False) -> None:
    """It takes the file's name. Another file that is there is replaced only with `force`."""
    path, table = Path(path), scenario.to_table()
    del table["name"]
    text = tomli_w.dumps(table)
    if os.path.isdir(path):  # noqa: PTH112 (never raises)
        raise InputError(f"{path} is a folder (--out); name a file, such as {path / 'plan.toml'}")
    if os.path.lexists(path) and not force and not files.holds(path, text.encode()):
        raise InputError(f"{path} is already there; choose another --out, or add --force")
    files.write_files(path.parent, {path.name: text})
