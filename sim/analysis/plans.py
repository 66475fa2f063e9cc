"""Plans of sightings and burns on a list of times, and quick forecasts of how each would fly."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sim.common.arrays import Floats, Indexes
from sim.forecast.moments import Moments, guidance_laws, miss_covariance, trace
from sim.forecast.sky import NOISES, UNKNOWNS, Sky
from sim.scenario import Burn, Sighting

MISS, FUEL, KNOWLEDGE = range(3)
"""The parts of an outcome: mean squares in km² at arrival, and the sum of the RMS burns in m/s."""

TINY = 1e-30
"""Stands for an outcome of zero, which has no logarithm."""

_PROBE = 0.03
"""The σ of the estimate over that of a measurement which is weak enough to act linearly."""


class Plan(NamedTuple):
    burns: tuple[int, ...]
    """Their slots, in order."""
    sightings: tuple[int, ...]
    """As numbers of candidates."""


class Trials(NamedTuple):
    """Measurements, of which each is added to a plan on its own."""

    legs: Indexes
    rows: Floats
    noises: Floats


class Forecaster:
    """A slot is one of the sky's times, and a candidate is an option that is visible in a slot.

    A leg ends at a burn or at arrival. Nothing is decided within one, so all its sightings can be
    carried to its end and taken together, and a forecast has only as many steps as legs.
    """

    def __init__(self, sky: Sky, options: Sequence[Sighting]) -> None:
        self.times_s, self._options, self._reference = sky.times_s, options, sky.reference
        visible, rows, noises = sky.measure_each(options)
        self.slots, self.options = np.nonzero(visible)
        """Of each candidate, in order of time."""
        self._rows, self._noises = rows[visible], noises[visible]

        arrival = sky.reference.at([sky.reference.scenario.mission.arrival_s])
        self._transitions = np.concatenate([sky.points.transitions, arrival.transitions])
        self._inverses = np.linalg.inv(self._transitions)
        self._rows[:, :6] = np.einsum(
            "ni,nij->nj", self._rows[:, :6], self._transitions[self.slots]
        )
        self._laws = guidance_laws(sky.reference, sky.points)
        self.planned: dict[int, Floats] = {}
        """By slot, the turn of each burn that every plan must have."""
        self.may_burn = np.ones(len(self.times_s), dtype=bool)
        """Whether any other burn may be in a slot."""
        for from_s, at_s in sky.reference.planned_spans_s():
            self.may_burn &= (self.times_s < from_s) | (self.times_s > at_s)
            slot = int(np.searchsorted(self.times_s, at_s, side="right")) - 1
            self.planned[slot] = sky.reference.planned_km_s[at_s]
        self._start = Moments(sky.reference, sky.errors, by_source=False)

    def as_events(self, plan: Plan) -> tuple[tuple[Sighting, ...], tuple[Burn, ...]]:
        """A plan as a scenario holds it."""
        chosen = sorted((self.slots[each], self.options[each]) for each in plan.sightings)
        sightings = tuple(
            self._options[option].model_copy(update={"at_s": float(self.times_s[slot])})
            for slot, option in chosen
        )
        return sightings, self._reference.scenario.burns_at(self.times_s[list(plan.burns)].tolist())

    def trials(self, plan: Plan, candidates: Indexes) -> Trials:
        legs = np.searchsorted(plan.burns, self.slots[candidates])
        rows = self._rows[candidates]
        for leg, end in enumerate([*plan.burns, -1]):
            rows[legs == leg, :6] = rows[legs == leg, :6] @ self._inverses[end]
        return Trials(legs, rows, self._noises[candidates])

    def forecast(self, plan: Plan, trials: Trials | None = None) -> tuple[Floats, list[Floats]]:
        """The outcome, or one for each trial; and the filter's E at the end of each leg."""
        own = self.trials(plan, np.array(plan.sightings, dtype=np.intp))
        moments, fuel, beliefs, back = self._start, np.zeros(()), [], np.eye(6)
        for leg, end in enumerate([*plan.burns, -1]):
            moments, back = moments.coasted(self._transitions[end] @ back), self._inverses[end]
            if (taken := own.legs == leg).any():
                moments = moments.sighted(own.rows[taken], own.noises[taken])
            if trials is not None and (tried := trials.legs == leg).any():
                rows = trials.rows * tried[:, None]
                moments = moments.sighted(rows[:, None], trials.noises[:, None])
            beliefs.append(moments.believed)
            if leg < len(plan.burns):
                moments, squares = moments.corrected(self._laws[end], self.planned.get(end))
                fuel = fuel + 1000 * np.sqrt(squares[..., 0])
        miss = trace(miss_covariance(self._reference, moments))[..., 0]
        knowledge = trace(moments.knowledge[..., 0, :3, :3])
        return np.stack(np.broadcast_arrays(miss, fuel, knowledge), axis=-1), beliefs

    def adjoints(self, plan: Plan) -> list[Floats]:
        """The book's L of 9.7 for each leg: the derivatives of the outcome by E at its end.

        They are found by weak measurements along the axes of E and between each pair of them.
        """
        outcome, beliefs = self.forecast(plan)
        axes = [_whitening(belief) for belief in beliefs]
        pairs = [(leg, *pair) for leg, own in enumerate(axes) for pair in _pairs(len(own))]
        slopes = [np.zeros((len(outcome), len(own), len(own))) for own in axes]
        if pairs:
            rows = _PROBE * np.array([axes[leg][i] + axes[leg][j] for leg, i, j in pairs])
            noises = np.full((len(pairs), len(NOISES)), 1 / len(NOISES))
            probed, _ = self.forecast(plan, Trials(np.array(pairs)[:, 0], rows, noises))
            for (leg, i, j), fall in zip(pairs, outcome - probed, strict=True):
                shrinkage = _PROBE**2 / (1 + _PROBE**2 * (4 if i == j else 2))
                slopes[leg][:, i, j] = slopes[leg][:, j, i] = fall / shrinkage
        for slope in slopes:
            alone = np.einsum("kii->ki", slope) / 4
            slope[:] = (slope - alone[:, :, None] - alone[:, None, :]) / 2
        return [own.T @ slope @ own for own, slope in zip(axes, slopes, strict=True)]

    def screened(self, plan: Plan, adjoints: list[Floats]) -> Floats:
        """The logarithm of the outcome with each candidate added, to first order in its gain."""
        outcome, beliefs = self.forecast(plan)
        outcome = np.maximum(outcome, TINY)
        by_leg = np.split(self._rows, np.searchsorted(self.slots, plan.burns))
        falls, back = [], np.eye(UNKNOWNS)
        for rows, end, belief, adjoint in zip(
            by_leg, [*plan.burns, -1], beliefs, adjoints, strict=True
        ):
            back[:6, :6] = self._inverses[end]
            carried = rows @ back
            seen = carried @ belief
            spread = 1 + np.einsum("ni,ni->n", seen, carried)
            falls.append(np.einsum("kni,ni->kn", seen @ adjoint, seen) / spread)
        return np.asarray((np.log(outcome)[:, None] - np.hstack(falls) / outcome[:, None]).T)


def _pairs(count: int) -> list[tuple[int, int]]:
    return list(itertools.combinations_with_replacement(range(count), 2))


def _whitening(belief: Floats) -> Floats:
    """A row for each independent error of the estimate, which measures it in its own σ."""
    sigmas = np.sqrt(np.maximum(np.diag(belief), 0))
    scales = np.divide(1, sigmas, out=np.zeros(UNKNOWNS), where=sigmas > 0)
    variances, axes = np.linalg.eigh(belief * np.outer(scales, scales))
    real = variances > 1e-12
    return np.asarray((axes[:, real] / np.sqrt(variances[real])).T * scales)
