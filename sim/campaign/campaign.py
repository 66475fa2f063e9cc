"""How a campaign went."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from hw_model.errors import InputError, RunError, suggestion
from sim.campaign import storage
from sim.campaign.statistics import describe, honesty, share_interval
from sim.campaign.table import Cell, Table, plain
from sim.common.arrays import Floats
from sim.scenario import Scenario, Verdict, judge, load_scenario
from sim.scenario.expect import Bounds

HEADLINE = "miss_km", "knowledge_km", "sigma_km", "delta_v_m_s"
_WORST = 5
_CAUSES = 10
_GREATEST = "fixed_words", "erasable_words"
_TOTALS = "overflows", "restarts", "alarms", "deadline_misses"


@dataclass(frozen=True, eq=False)
class Campaign:
    """The cases of one scenario. Case k was flown with the seed `seed` + k."""

    scenario: Scenario = field(repr=False)
    seed: int
    engine: str
    cases: int
    """How many were asked for; one loaded from an interrupted folder has fewer `finished`."""
    _command: str = field(repr=False)
    _table: Table = field(repr=False)
    seconds: float = 0.0

    @property
    def finished(self) -> int:
        return int(self._table.done.sum())

    @property
    def failed(self) -> int:
        """How many flights ended badly."""
        return len(self.texts("failure"))

    @property
    def names(self) -> list[str]:
        """The columns of cases.csv."""
        return self._table.names

    def rows(self) -> Iterator[dict[str, Cell]]:
        """Each finished case, without its empty cells."""
        return self._table.rows()

    def column(self, name: str) -> Floats:
        """A number for each case, NaN where it has none."""
        if name in ("case", "seed"):
            return np.arange(self.cases, dtype=float) + (self.seed if name == "seed" else 0)
        if name not in self.names and self.finished > self.failed:
            raise InputError(f"the campaign has no column '{name}'{suggestion(name, self.names)}")
        return self._table.column(name).copy()

    def texts(self, name: str) -> dict[int, str]:
        """A column of text, such as `failure`, for the cases that have any."""
        return dict(sorted(self._table.texts.get(name, {}).items()))

    def statistics(self, name: str) -> dict[str, Any]:
        """Of a column. Flights that failed before arrival are left out."""
        return describe(np.where(self._counted, self.column(name), np.nan))

    def replay(self, case: int) -> str:
        """The command that flies one case again."""
        return f"{self._command} --seed {self.seed + case}"

    def judge(self, expectations: Mapping[str, Bounds]) -> list[Verdict]:
        """Hold to their bounds the summary's numbers, and any column's: `sightings.max`."""
        summary = self.to_json()
        for name in expectations:
            column = name.replace("[", ".").replace("]", "").rpartition(".")[0]
            if column in self._table.numbers:
                summary[column] = self.statistics(column)
        return judge(expectations, summary)

    def check(self) -> None:
        """Raise `RunError` if any flight failed."""
        if failures := self.texts("failure"):
            case, cause = next(iter(failures.items()))
            count = f"{len(failures):,} of {self.cases:,} cases failed"
            raise RunError(f"{count}; the first because {cause}. Replay it: {self.replay(case)}")

    def to_json(self) -> dict[str, Any]:
        """What `midcourse montecarlo --json` prints."""
        table = self._table
        # Any number that a mission adds to the top of a run's JSON is summarised with the rest.
        added = [name for name in self.names if name in table.numbers and "." not in name]
        described = [name for name in added if name not in ("passed", "word_bits", "burns")]
        burns = [name for name in self.names if re.fullmatch(r"burns\.\d+\.size_m_s", name)]
        late = Counter(self.texts("first_late").values())
        tested = "knowledge_km", "sigma_km", "residuals.chi_square", "residuals.count"
        summary = {
            "format": storage.FORMAT,
            "scenario": self.scenario.name,
            "seed": self.seed,
            "engine": self.engine,
            "word_bits": self.scenario.computer.word_bits,
            "cases": self.cases,
            "finished": self.finished,
            "arrived": int(np.isfinite(table.column("miss_km")).sum()),
            "failed": self.failed,
            "failed_share_ci95": share_interval(self.failed, self.finished),
            "unmet": len(self.texts("unmet")),
            **{name: self.statistics(name) for name in HEADLINE},
            "burns_m_s": [self.statistics(name)["rms"] for name in burns],
            "honesty": honesty(*map(table.column, tested)),
            "worst": self._worst(),
            "failures": self._failures(),
            "first_late": late.most_common(1)[0][0] if late else None,
            "computer": self._computer(),
            "seconds": self.seconds,
        }
        return summary | {name: self.statistics(name) for name in described if name not in summary}

    @property
    def _counted(self) -> np.ndarray[Any, np.dtype[np.bool_]]:
        return ~self._table.flagged("failure") | np.isfinite(self._table.column("miss_km"))

    def _worst(self) -> list[dict[str, Any]]:
        misses_km = self._table.column("miss_km")
        cases = np.argsort(-misses_km, kind="stable")[:_WORST].tolist()
        rows = [self._table.row(case) for case in cases if not np.isnan(misses_km[case])]
        return [
            {name: row.get(name) for name in ("case", "seed", *HEADLINE)}
            | {"replay": self.replay(int(row["case"]))}
            for row in rows
        ]

    def _failures(self) -> list[dict[str, Any]]:
        """Causes that differ only in their numbers are one, and its first case stands for it."""
        kinds: dict[str, dict[str, Any]] = {}
        for case, cause in self.texts("failure").items():
            first = {"cause": cause, "count": 0, "case": case, "seed": self.seed + case}
            kind = re.sub(r"\d[\d.,]*", "0", cause)
            kinds.setdefault(kind, first | {"replay": self.replay(case)})["count"] += 1
        return sorted(kinds.values(), key=lambda kind: -kind["count"])[:_CAUSES]

    def _computer(self) -> dict[str, Any]:
        def over_cases(name: str, gather: Any) -> float | None:
            column = self._table.numbers.get(f"computer.{name}")
            return None if column is None else plain(float(gather(column)))

        return {
            "cycles_executed": over_cases("cycles_executed", np.nanmean),
            **{name: over_cases(name, np.nanmax) for name in _GREATEST},
            **{name: over_cases(name, np.nansum) for name in _TOTALS},
        }


def load_campaign(folder: str | Path) -> Campaign:
    """Read the folder that `montecarlo` saved, whole or interrupted."""
    folder = Path(folder)
    manifest = storage.read_manifest(folder, storage.CAMPAIGN, command=str)
    seed, engine, cases, command = (manifest[key] for key in ("seed", "engine", "cases", "command"))
    table = Table(cases, seed)
    storage.read_rows(folder, table)
    return Campaign(load_scenario(folder / storage.SCENARIO), seed, engine, cases, command, table)
