"""The folder of a campaign or a sweep. Its manifest's `format` is the version of every file."""

import contextlib
import csv
import itertools
import json
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import filelock

from hw_model.errors import InputError, RunError
from sim.campaign.flying import HOST_FAILURE
from sim.campaign.plan import MAX_FLIGHTS
from sim.campaign.table import Table
from sim.common import files
from sim.scenario import Scenario, read_text

FORMAT = 1
CAMPAIGN, SWEEP = "campaign.json", "sweep.json"
SCENARIO, CASES, POINTS, SUMMARY = "scenario.toml", "cases.csv", "points.csv", "summary.json"

_RESULTS = "result.json", CAMPAIGN, SWEEP, SCENARIO, CASES, POINTS, SUMMARY
# Neither changes a row, so either may differ when a campaign is resumed.
_FREE = "cases", "command"
_CALLED = {"measure": "measure function", "program": "flight program", "vary": "--vary"}
_CALLED |= {"against_float": "--against-float", "version": "version of midcourse"}


@contextlib.contextmanager
def locked(folder: Path | None) -> Iterator[None]:
    """Keep a second campaign out. The system lets go of the lock however this one ends."""
    if folder is None:
        yield
        return
    files.make_folder(folder)
    lock = filelock.FileLock(folder / ".lock", blocking=False)
    try:
        lock.acquire()
    except filelock.Timeout:
        raise InputError(f"a campaign is running in {folder}; choose another --out") from None
    except OSError as error:
        raise RunError(f"cannot write in {folder}: {error.strerror}") from None
    try:
        yield
    finally:
        lock.release()


def claim(
    folder: Path, kind: str, manifest: Mapping[str, Any], scenario: Scenario, *, force: bool
) -> None:
    """Make the folder this study's, keeping the rows of an earlier attempt at the same one."""
    files.make_folder(folder)
    manifest = {"format": FORMAT, **manifest}
    if force or (other := _other_study(folder, kind, manifest, scenario)):
        # A study that never saved a row, such as one that did not compile, is nothing to lose.
        stillborn = (folder / kind).exists() and not any(folder.glob(f"**/{CASES}"))
        if not force and not stillborn:
            raise files.occupied(folder, str(other))
        _clear(folder)
    _remove(folder / SUMMARY, folder / POINTS, *folder.glob(".*.partial"))
    files.write_files(folder, {kind: files.json_text(manifest), SCENARIO: scenario.to_toml()})


def read_manifest(folder: Path, kind: str, **types: type) -> dict[str, Any]:
    path, noun = folder / kind, kind.removesuffix(".json")
    if not path.is_file():
        raise InputError(f"{folder} holds no {noun}: it has no {kind}")
    try:
        manifest = json.loads(read_text(path))
        version = manifest["format"]
    except (json.JSONDecodeError, RecursionError, KeyError, TypeError):
        raise InputError(f"{path} is not the manifest of a {noun}") from None
    if version != FORMAT:
        raise InputError(f"{path} is of format {version}; this midcourse reads format {FORMAT}")
    for key, wanted in {"cases": int, "seed": int, "engine": str, **types}.items():
        if not isinstance(manifest.get(key), wanted):
            raise InputError(f"{path} is damaged: it has no valid '{key}'")
    if not 1 <= manifest["cases"] <= MAX_FLIGHTS:
        raise InputError(f"{path} is damaged: it has no valid 'cases'")
    return dict(manifest)


def _other_study(
    folder: Path, kind: str, manifest: Mapping[str, Any], scenario: Scenario
) -> str | None:
    """What else the folder holds, if anything."""
    noun = kind.removesuffix(".json")
    if not (folder / kind).exists():
        names = [name for name in _RESULTS if (folder / name).exists()]
        return f"a {names[0]} that is not part of a {noun}" if names else None
    saved = read_manifest(folder, kind)
    differing = [key for key in manifest if key not in _FREE and saved.get(key) != manifest[key]]
    if not files.holds(folder / SCENARIO, scenario.to_toml().encode()):
        differing.insert(0, "scenario")
    if differing:
        return f"a different {noun}, with another {_CALLED.get(differing[0], differing[0])}"
    if saved["cases"] > manifest["cases"]:
        return f"a larger {noun}, of {saved['cases']:,} cases"
    return None


def _clear(folder: Path) -> None:
    """Rows go first and the manifest last, so that no row is ever under another's manifest."""
    for manifest in list(folder.glob(f"point-[0-9][0-9][0-9]/{CAMPAIGN}")):
        _clear(manifest.parent)
        with contextlib.suppress(OSError):
            manifest.parent.rmdir()
    _remove(*(folder / name for name in reversed(_RESULTS)))


def _remove(*paths: Path) -> None:
    for path in paths:
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"cannot replace {path} (--out): {error.strerror}") from None


def read_rows(folder: Path, table: Table, *, resuming: bool = False) -> None:
    """A last line without its end was cut short by a kill or a full disk, and is left out."""
    path, number = folder / CASES, 1
    try:
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            lines = csv.reader(line for line in file if line.endswith("\n"))
            names = next(lines, [])
            for number, cells in enumerate(lines, 2):  # noqa: B007 (the message needs it)
                row = dict(zip(names, map(files.from_text_cell, cells), strict=True))
                case = int(row["case"])
                if not 0 <= case < len(table.done) or int(row["seed"]) != table.seed + case:
                    raise ValueError
                if not (resuming and row["failure"].startswith(HOST_FAILURE)):
                    table.add(case, row)
    except FileNotFoundError:
        return
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, KeyError, csv.Error):
        remedy = "delete the line to fly its case again, or start afresh with --force"
        raise InputError(f"{path}:{number} is not a row of this campaign; {remedy}") from None


class Ledger:
    """cases.csv while it grows. A row is appended, unless it brings a column of its own."""

    def __init__(self, folder: Path, table: Table) -> None:
        self._folder, self._table = folder, table
        self._names: list[str] = []

    def append(self, case: int) -> None:
        row = self._table.row(case)
        if row.keys() - set(self._names):
            self.rewrite()
            return
        path = self._folder / CASES
        try:
            with path.open("ab") as file:
                file.write(self._line(row).encode())
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise RunError(f"cannot write {path}: {error.strerror}") from None

    def rewrite(self) -> None:
        """Whole and in the order of the cases."""
        self._names = self._table.names
        header, lines = files.csv_text([self._names]), map(self._line, self._table.rows())
        files.write_files(self._folder, {CASES: itertools.chain([header], lines)})

    def _line(self, row: Mapping[str, object]) -> str:
        return files.csv_text([[row.get(name) for name in self._names]])
