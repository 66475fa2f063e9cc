"""The float engine's twin of the kernel's two copies of the saved records."""

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

import numpy as np

from flightsw.executive.primitives import Copy

Values = dict[str, dict[str, Any]]
"""The fields of each record. Values are never changed in place, so they are shared freely."""


def values_of(records: Mapping[str, SimpleNamespace]) -> Values:
    return {name: dict(vars(record)) for name, record in records.items()}


def fill(records: Mapping[str, SimpleNamespace], values: Values) -> None:
    for name, fields in values.items():
        vars(records[name]).update(fields)


def to_plain(values: Values) -> Values:
    return {
        name: {field: np.asarray(value).tolist() for field, value in fields.items()}
        for name, fields in values.items()
    }


def from_plain(plain: Values) -> Values:
    return {
        name: {key: np.array(it) if isinstance(it, list) else it for key, it in fields.items()}
        for name, fields in plain.items()
    }


class Copies:
    """Nothing tears or corrupts a copy here, so one stands for both."""

    def __init__(self, records: Mapping[str, SimpleNamespace]) -> None:
        self.committed: Values = {}
        self.empty = True
        self._records = records
        self._last_seen: Values = {}

    def store(self, which: int) -> None:
        self.committed, self.empty = values_of(self._records), False

    def load(self, which: int) -> Copy:
        fill(self._records, self.committed)
        return Copy.EMPTY if self.empty else Copy.GOOD

    def changed(self) -> bool:
        return self._differ_from(self.committed)

    def repeat(self) -> bool:
        last, self._last_seen = self._last_seen, values_of(self._records)
        return not self._differ_from(last)

    def _differ_from(self, values: Values) -> bool:
        for name, fields in values.items():
            live = vars(self._records[name])
            for field, value in fields.items():
                if live[field] is not value and not np.array_equal(live[field], value):
                    return True
        return False
