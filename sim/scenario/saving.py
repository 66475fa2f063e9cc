"""Writing a scenario as a file that flies as it is."""

import tomllib

import tomli_w

from sim.common import files
from sim.scenario.schema import Scenario


def _is_as_we_write(data: bytes) -> bool:
    table = tomllib.loads(data.decode())
    return "mission" in table and tomli_w.dumps(table).encode() == data


SCENARIO_FILE = files.Kind("a scenario", _is_as_we_write, precious=True)


def save_scenario(scenario: Scenario, output: files.Output) -> None:
    """It takes the file's name."""
    table = scenario.to_table()
    del table["name"]
    output.write(tomli_w.dumps(table))
