"""The weights that the estimates from celestial fixes give to each angle (Battin 8.1, 8.5, 8.6)."""

import math

import numpy as np

from hw_model.errors import InputError
from sim.common.arrays import Floats
from sim.common.units import DAY_S
from sim.forecast.moments import Moments
from sim.forecast.sky import CLOCK_OFFSET, UNKNOWNS
from sim.scenario import Scenario

_LEAST_INDEPENDENCE = 2.0**-18


class FixEstimator:
    """Follows the flight program from fix to fix."""

    def __init__(self, scenario: Scenario) -> None:
        self._estimator = scenario.filter.estimator
        clock, corrected = scenario.assumed.clock, "clock" in scenario.filter.states
        self._offset_s, self._drift = (clock.offset_s, clock.drift) if corrected else (0.0, 0.0)
        self._last_fix: tuple[float, float] | None = None
        """Its time, and the σ that it left in the clock."""
        self._unknown = None if self._estimator == "biased" else np.eye(6)[:, 3:]
        """R above V, since the last fix, if nothing is assumed of the velocity then."""

    def coast(self, phi: Floats) -> None:
        if self._unknown is not None:
            self._unknown = phi @ self._unknown

    def fixed(self, moments: Moments, time_s: float, rows: Floats, noises: Floats) -> Moments:
        """After a fix from rows that are divided by their assumed σ."""
        fix, errors = self._solve(time_s, rows)
        believed, gain = moments.believed[:6, :6], np.zeros((UNKNOWNS, 3))
        if self._unknown is None:
            gain[:6] = believed[:, :3] @ np.linalg.inv(believed[:3, :3] + errors @ errors.T)
        else:
            gain[:6] = self._unknown @ np.linalg.inv(self._unknown[:3])
            self._unknown = np.eye(6)[:, 3:] if self._estimator == "two-fixes" else None
        weights = gain @ fix[:3]
        weights[CLOCK_OFFSET] = fix[3]
        root = moments.believed_root
        return moments.sighted_with(
            weights, rows, noises, np.hstack([root - gain @ root[:3], gain @ errors])
        )

    def _solve(self, time_s: float, rows: Floats) -> tuple[Floats, Floats]:
        """From the residuals to position and clock, and a root of the position's covariance."""
        if len(rows) < 3 or np.linalg.matrix_rank(rows[:, :3], rtol=_LEAST_INDEPENDENCE) < 3:
            raise InputError(
                f"the angles at {time_s / DAY_S:g} d leave the position undetermined (sightings);"
                " add an angle to another body, or set filter.estimator to 'recursive'"
            )
        if self._last_fix is None:
            clock_s = math.hypot(self._offset_s, self._drift * time_s)
        else:
            clock_s = self._last_fix[1] + self._drift * (time_s - self._last_fix[0])
        units = np.array([1, 1, 1, clock_s])
        equations = np.vstack([rows[:, [0, 1, 2, CLOCK_OFFSET]] * units, np.eye(4)[3]])
        square, triangle = np.linalg.qr(equations)
        root = units[:, None] * np.linalg.inv(triangle)
        self._last_fix = time_s, float(np.linalg.norm(root[3]))
        return root @ square[:-1].T, root[:3]
