"""The folder of a run. The `format` of its result.json is the version of every file in it."""

import json
from pathlib import Path
from typing import Any

from hw_model.errors import InputError
from sim.common import files
from sim.flight import ephemerides, histories
from sim.flight.result import Result
from sim.scenario import Scenario, read_text

_RESULT, _SCENARIO = "result.json", "scenario.toml"
_HISTORIES = {
    "truth.csv": histories.truth_rows,
    "estimate.csv": histories.estimate_rows,
    "telemetry.csv": histories.telemetry_rows,
    "tasks.csv": histories.task_rows,
    "memory.csv": histories.memory_rows,
}
_EPHEMERIDES = {"truth.oem": ephemerides.truth_oem, "estimate.oem": ephemerides.estimate_oem}


def reserve(folder: Path, scenario: Scenario, seed: int, engine: str, *, force: bool) -> None:
    """Refuse a folder before the flight, not after it. The same run may be made there again."""
    files.make_folder(folder)
    names = _RESULT, _SCENARIO, *_HISTORIES, *_EPHEMERIDES
    taken = [name for name in names if (folder / name).exists()]
    if force or not taken:
        return
    saved = _saved_result(folder)
    if saved is None:
        raise files.occupied(folder, f"a {taken[0]} that is not part of a run")
    same_scenario = files.holds(folder / _SCENARIO, scenario.to_toml().encode())
    if not same_scenario or (saved.get("seed"), saved.get("engine")) != (seed, engine):
        raise files.occupied(folder, "another run")


def save(result: Result, folder: str | Path, *, force: bool = False) -> None:
    """Write the result, the resolved scenario and the histories."""
    folder = Path(folder)
    reserve(folder, result.scenario, result.seed, result.engine, force=force)
    summary, saved = result.to_json(), _saved_result(folder)
    if not force and saved is not None and saved | {"seconds": 0} != summary | {"seconds": 0}:
        raise files.occupied(folder, "a different result of this scenario and seed")
    contents = {name: files.csv_text(rows(result)) for name, rows in _HISTORIES.items()}
    contents |= {name: text for name, oem in _EPHEMERIDES.items() if (text := oem(result))}
    # The result goes last: where it stands, the rest is whole.
    contents |= {_SCENARIO: result.scenario.to_toml(), _RESULT: files.json_text(summary)}
    files.write_files(folder, contents)
    for name in _EPHEMERIDES.keys() - contents:  # That of an earlier run would pass for this one's.
        (folder / name).unlink(missing_ok=True)


def _saved_result(folder: Path) -> dict[str, Any] | None:
    try:
        saved = json.loads(read_text(folder / _RESULT))
    except (InputError, json.JSONDecodeError, RecursionError):
        return None
    return saved if isinstance(saved, dict) else None
