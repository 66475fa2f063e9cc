"""Choosing measurements one at a time, each the one that most reduces an RMS error (Battin 9.6)."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from sim.common.arrays import Floats


@dataclass(frozen=True, eq=False)
class GreedyChoice:
    """A choice among measurements of some unknowns. Each goes by the number of its row."""

    rows: Floats
    """The derivatives of each by the unknowns, over its σ."""
    prior: Floats
    """Rows of the same kind for what is known beforehand, which must bound every unknown."""
    goal: Floats
    """The matrix from the errors of the unknowns to those whose RMS is to be least."""

    def rms(self, taken: list[int]) -> float:
        return float(self._rms_with_each(taken[1:], taken[:1])[0])

    def best_next(self, taken: list[int], among: Iterable[int] | None = None) -> int:
        """None is taken twice: the same angle at the same time would have the same error."""
        allowed = range(len(self.rows)) if among is None else among
        fresh = [each for each in allowed if each not in taken]
        return fresh[int(self._rms_with_each(taken, fresh).argmin())]

    def filled(self, taken: list[int], count: int, among: list[int] | None = None) -> list[int]:
        """With the best next one added, until there are so many."""
        while len(taken) < count:
            taken = [*taken, self.best_next(taken, among)]
        return taken

    def exchanged(self, taken: list[int]) -> list[int]:
        """With each in turn replaced by the best for its place, for as long as that helps."""
        unchanged = 0
        while unchanged < len(taken):
            oldest, *others = taken
            trial = [*others, self.best_next(others)]
            better = self.rms(trial) < self.rms(taken) * (1 - 1e-6)
            taken, unchanged = (trial, 0) if better else ([*others, oldest], unchanged + 1)
        return taken

    def _rms_with_each(self, taken: list[int], others: list[int]) -> Floats:
        known = np.vstack([self.prior, self.rows[taken]])
        copies = np.broadcast_to(known, (len(others), *known.shape))
        tried = np.concatenate([copies, self.rows[others, None]], axis=1)
        roots = np.linalg.inv(np.linalg.qr(tried, mode="r"))
        return np.asarray(np.linalg.norm(self.goal @ roots, axis=(1, 2)))
