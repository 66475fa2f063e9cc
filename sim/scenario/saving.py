"""Writing a scenario as a file that flies as it is."""

import os
from pathlib import Path

import tomli_w

from sim.common import files
from sim.scenario.schema import Scenario


def save_scenario(scenario: Scenario, path: str | os.PathLike[str], *, force: bool = False) -> None:
    """It takes the file's name. Another file that is there is replaced only with `force`."""
    path, table = Path(path), scenario.to_table()
    del table["name"]
    files.write_file(path, tomli_w.dumps(table), force=force)
