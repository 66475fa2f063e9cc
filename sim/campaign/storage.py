"""The folder of a campaign or a sweep, while its cases are flown."""

import contextlib
import itertools
from collections.abc import Iterator, Mapping
from pathlib import Path

import filelock

from hw_model.errors import InputError, RunError
from sim.common import files
from sim.common.arrays import plain_data
from sim.results.campaign import Manifest
from sim.results.folders import CASES, Destination, Layout, read_json
from sim.results.table import Table
from sim.scenario import Scenario

# Neither changes a row, so either may differ when a campaign is resumed.
_FREE = "cases", "command"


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
    folder: Path, layout: Layout, manifest: Manifest, scenario: Scenario, *, force: bool
) -> None:
    """Make the folder this study's, keeping the rows of an earlier attempt at the same one."""
    saved = layout.manifest_in(folder)
    # A study that never saved a row, such as one that did not compile, is nothing to lose.
    force = force or (saved is not None and not any(folder.glob(f"**/{CASES}")))
    identity = {key: value for key, value in plain_data(manifest).items() if key not in _FREE}
    destination = Destination(folder, layout, scenario, identity, force)
    if force:
        destination.clear()
    elif (
        saved
        and (cases := read_json(folder / layout.manifest, Manifest)["cases"]) > manifest["cases"]
    ):
        loss = f"{folder} already holds a larger {layout.kind}, of {cases:,} cases"
        files.reserve([], loss, force=force)
    destination.begin(manifest)


class CasesFile:
    """cases.csv while it grows. A row is appended, unless it brings a column of its own."""

    def __init__(self, folder: Path, table: Table) -> None:
        self._path, self._table = folder / CASES, table
        self._names: list[str] = []

    def append(self, case: int) -> None:
        row = self._table.row(case)
        if row.keys() - set(self._names):
            self.rewrite()
            return
        with files.writing(self._path, appending=True) as file:
            file.write(self._line(row).encode())

    def rewrite(self) -> None:
        """Whole and in the order of the cases."""
        self._names = self._table.names
        header, lines = files.csv_text([self._names]), map(self._line, self._table.rows())
        files.write({self._path: itertools.chain([header], lines)})

    def _line(self, row: Mapping[str, object]) -> str:
        return files.csv_text([[row.get(name) for name in self._names]])
