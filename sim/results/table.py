"""The rows of a campaign, held by column: eight bytes a number."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from sim.common.arrays import Flags, Floats

Cell = int | float | str

_FIRST = (
    *("case", "seed", "miss_km", "knowledge_km", "sigma_km", "delta_v_m_s", "sightings"),
    *("passed", "failure", "unmet", "replay", "first_late", "first_alarm"),
)
_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[+-]\d+)?")


class Table:
    """A row is the same whether it has come from a flight or from its line of CSV."""

    def __init__(self, cases: int, seed: int) -> None:
        self.seed = seed
        self.done = np.zeros(cases, bool)
        self.numbers: dict[str, Floats] = {}
        self.texts: dict[str, dict[int, str]] = {}

    def add(self, case: int, row: Mapping[str, Any]) -> None:
        for name, value in row.items():
            cell = None if name in ("case", "seed") else _cell(value)
            if isinstance(cell, str):
                self.texts.setdefault(name, {})[case] = cell
            elif cell is not None:
                if name not in self.numbers:
                    self.numbers[name] = np.full(len(self.done), np.nan)
                self.numbers[name][case] = cell
        self.done[case] = True

    @property
    def names(self) -> list[str]:
        """In an order that does not depend on which case finished first."""
        rest = (self.numbers.keys() | self.texts.keys()) - set(_FIRST)
        return [*_FIRST, *sorted(rest, key=_natural)]

    def column(self, name: str) -> Floats:
        """NaN where a case has no such number."""
        return self.numbers[name] if name in self.numbers else np.full(len(self.done), np.nan)

    def flagged(self, name: str) -> Flags:
        """Which cases have text in a column."""
        flags = np.zeros(len(self.done), bool)
        flags[list(self.texts.get(name, ()))] = True
        return flags

    def row(self, case: int) -> dict[str, Cell]:
        row: dict[str, Cell] = {"case": case, "seed": self.seed + case}
        for name, column in self.numbers.items():
            if not math.isnan(value := column.item(case)):
                row[name] = plain(value)
        return row | {name: texts[case] for name, texts in self.texts.items() if case in texts}

    def rows(self) -> Iterator[dict[str, Cell]]:
        return (self.row(int(case)) for case in np.flatnonzero(self.done))


def plain(value: float) -> int | float:
    """A count without its point."""
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def _cell(value: Any) -> float | str | None:
    if value is None:
        return None
    if not isinstance(value, int | float):
        # On one line, so that a line of the file is a case.
        text = " ".join(str(value).splitlines()).strip()
        if not _NUMBER.fullmatch(text):
            return text or None
        value = float(text)
    return float(value) + 0.0 if math.isfinite(value) else None


def _natural(name: str) -> tuple[bool, list[str]]:
    return "." in name, [part.zfill(9) if part.isdigit() else part for part in name.split(".")]
