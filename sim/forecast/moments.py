"""The second moments of a guided flight about its reference (Battin 9.4, 9.8 and 9.9).

The filter chooses its weights from what it believes. What those weights then do to the true errors
is kept beside that, for each source apart. Any leading axes of the arguments stand for plans that
are tried side by side. All moments are kept as square roots, of any number of columns: a radar can
make one direction so much surer than the rest that the squares themselves would lose it.
"""

import copy
from typing import Self

import numpy as np

from sim.common.arrays import Floats
from sim.forecast.sky import BIAS, CLOCK_DRIFT, CLOCK_OFFSET, NOISES, UNKNOWNS
from sim.ground.reference import Points, Reference
from sim.scenario.statistics import Errors, Statistics

SOURCES = ("injection", *NOISES, "sextant bias", "clock", "burns", "accelerometers", "aim")

# The true moments are of the errors of the estimate in the UNKNOWNS, then of the deviation.
_SIZE = UNKNOWNS + 6
_WIDEST = 80
_ERROR, _ERROR_VELOCITY = slice(0, 6), slice(3, 6)
_DEVIATION, _DEVIATION_VELOCITY = slice(UNKNOWNS, _SIZE), slice(UNKNOWNS + 3, _SIZE)


class Moments:
    """At one time. Each step returns new ones. Without `by_source` there is one source in all."""

    def __init__(self, reference: Reference, errors: Errors, *, by_source: bool) -> None:
        scenario = self._scenario = reference.scenario
        self._assumed, self._errors = scenario.assumed, errors
        shares = np.eye(len(SOURCES)) if by_source else np.ones((len(SOURCES), 1))
        self._shares = dict(zip(SOURCES, shares, strict=True))

        told = _initial_roots(self._assumed, scenario.mission.initial_state)
        known = {"injection", *(state.replace("-", " ") for state in scenario.filter.states)}
        self._belief = np.hstack([root[:UNKNOWNS] for name, root in told.items() if name in known])

        roots = _initial_roots(errors, scenario.mission.initial_state)
        roots = {name: errors.scale * root for name, root in roots.items()}
        # A deviation that is certain adds to the mean squares as a random one of its size does.
        roots["aim"] = np.eye(_SIZE)[:, _DEVIATION] @ reference.initial_deviation.reshape(6, 1)
        self._true = np.concatenate([self._due_to(*source) for source in roots.items()], axis=-1)

    @property
    def believed(self) -> Floats:
        """The filter's E. A constant that it does not estimate is believed to be exactly zero."""
        return _square(self._belief)

    @property
    def believed_root(self) -> Floats:
        """Its W, square."""
        return np.asarray(np.linalg.qr(self._belief.mT, mode="r")).mT

    @property
    def knowledge(self) -> Floats:
        """Of the truth from the estimate, 6 × 6 for each source."""
        return _square(self._true[..., _ERROR, :])

    @property
    def dispersion(self) -> Floats:
        """Of the truth from the reference, 6 × 6 for each source."""
        return _square(self._true[..., _DEVIATION, :])

    def coasted(self, phi: Floats, noise_root: Floats | None = None) -> Self:
        """Process noise is in the filter's belief alone: no such force acts on the truth."""
        change = np.eye(_SIZE)
        change[_ERROR, _ERROR] = change[_DEVIATION, _DEVIATION] = phi
        belief = change[:UNKNOWNS, :UNKNOWNS] @ self._belief
        if noise_root is not None:
            belief = _joined(belief, np.eye(UNKNOWNS, 6) @ noise_root)
        return self._with(belief, change @ self._true)

    def sighted(self, rows: Floats, noises: Floats) -> Self:
        """After measurements, all taken now, whose rows b are divided by their assumed σ.

        `noises` has the true variances of each by `NOISES`, over the assumed one.
        """
        noise = self._noise(noises)
        if rows.shape[-2] > UNKNOWNS:  # So many say no more than UNKNOWNS blends of them.
            blends, rows = np.linalg.qr(rows)
            noise = blends.mT[..., None, :, :] @ noise
        seen = rows @ self._belief
        spread = _square(seen) + np.eye(rows.shape[-2])
        weights = np.linalg.solve(spread, seen @ self._belief.mT).mT.astype(float)
        belief = _joined(self._belief - weights @ seen, weights)
        return self._with(belief, self._after(weights, rows, noise))

    def sighted_with(self, weights: Floats, rows: Floats, noises: Floats, belief: Floats) -> Self:
        """As `sighted`, for an estimator with weights of its own and a root of its own belief."""
        return self._with(belief, self._after(weights, rows, self._noise(noises)))

    def _noise(self, noises: Floats) -> Floats:
        shares = np.array([self._shares[name] for name in NOISES])
        return np.asarray(np.sqrt(noises @ shares).mT[..., None] * np.eye(noises.shape[-2]))

    def _after(self, weights: Floats, rows: Floats, noise: Floats) -> Floats:
        effect = (np.eye(_SIZE, UNKNOWNS) @ weights)[..., None, :, :]
        residuals = rows[..., None, :, :] @ self._true[..., :UNKNOWNS, :]
        return _joined(self._true - effect @ residuals, effect @ noise)

    def corrected(self, law: Floats, planned_km_s: Floats | None = None) -> tuple[Self, Floats]:
        """After a burn of `law` times the estimated deviation, and its mean square by source.

        The reference turns here by `planned_km_s`, and so leaves every flight that much behind.
        """
        true = self._true
        if planned_km_s is not None:
            behind = -np.eye(_SIZE)[:, _DEVIATION_VELOCITY] @ planned_km_s.reshape(3, 1)
            true = _joined(true, self._due_to("aim", behind))
        command = law @ (true[..., _ERROR, :] + true[..., _DEVIATION, :])
        by_source = _square(command)
        burn, errors = by_source.sum(axis=-3), self._errors
        to_truth, to_error = (
            np.eye(_SIZE)[:, _DEVIATION_VELOCITY],
            np.eye(_SIZE)[:, _ERROR_VELOCITY],
        )
        true = true + to_truth @ command
        # What the thrusters get wrong moves the truth, and is lost to a filter that cannot feel it.
        thrust = errors.scale * covariance_root(_thrust_errors(errors, burn))
        if self._scenario.filter.burns == "measured":
            counting = covariance_root(self._counting_errors(errors, errors.scale, burn))
            true = _joined(true, self._due_to("burns", to_truth @ thrust))
            true = _joined(true, self._due_to("accelerometers", to_error @ counting))
            allowance = self._counting_errors(self._assumed, 1.0, burn)
        else:
            true = _joined(true, self._due_to("burns", (to_truth - to_error) @ thrust))
            allowance = _thrust_errors(self._assumed, burn)
        belief = _joined(self._belief, to_error[:UNKNOWNS] @ covariance_root(allowance))
        return self._with(belief, true), trace(by_source)

    def _with(self, belief: Floats, true: Floats) -> Self:
        after = copy.copy(self)
        after._belief, after._true = belief, true
        return after

    def _due_to(self, source: str, root: Floats) -> Floats:
        return np.asarray(self._shares[source][:, None, None] * root[..., None, :, :])

    def _counting_errors(self, statistics: Statistics, scale: float, burn: Floats) -> Floats:
        scenario, errors = self._scenario, statistics.accelerometers
        thrust_m_s2 = scenario.thrusters.force_n / scenario.spacecraft.mass_kg
        biased = (errors.bias_m_s2 / thrust_m_s2) ** 2 * trace(burn)[..., None, None]
        # Part of a pulse is left over before the burn, and another part after it.
        rounded = 2 * (scenario.accelerometers.pulse_m_s / 1000) ** 2 / 12
        return np.eye(3) * (scale**2 * (errors.scale**2 * burn + biased) + rounded)


def guidance_laws(reference: Reference, points: Points) -> Floats:
    """At each point, the 3 × 6 matrix from the estimated deviation to the burn (8.1, 8.2)."""
    gains = reference.guidance_gain(points)
    laws: Floats = np.concatenate([gains, np.broadcast_to(-np.eye(3), gains.shape)], axis=-1)
    if reference.scenario.guidance.arrival == "variable":
        return across(reference.delay_velocity(points)) @ laws
    return laws


def miss_covariance(reference: Reference, at_arrival: Moments) -> Floats:
    """3 × 3 for each source, of the miss as the scenario counts it."""
    position = at_arrival.dispersion[..., :3, :3]
    if reference.scenario.mission.miss == "across":
        projection = across(reference.approach_km_s)
        return projection @ position @ projection
    return position


def trace(matrices: Floats) -> Floats:
    """Of covariances, which rounding may have left a little below zero."""
    return np.asarray(np.maximum(np.einsum("...ii", matrices), 0.0))


def _initial_roots(statistics: Statistics, state: Floats) -> dict[str, Floats]:
    """For each error that is drawn once, columns whose outer products add up to its moments."""
    injection, axes = np.zeros((_SIZE, 6)), np.eye(_SIZE)
    injection[_DEVIATION] = statistics.injection.covariance_root(state)
    injection[_ERROR] = -injection[_DEVIATION]
    clock = statistics.clock
    return {
        "injection": injection,
        "sextant bias": axes[:, [BIAS]] * statistics.sextant.bias_rad,
        "clock": axes[:, [CLOCK_OFFSET, CLOCK_DRIFT]] * [clock.offset_s, clock.drift],
    }


def _thrust_errors(statistics: Statistics, burn: Floats) -> Floats:
    """The book's N, from the second moments of the commanded burn."""
    sideways = trace(burn)[..., None, None] * np.eye(3) - burn
    return statistics.burn.size**2 * burn + statistics.burn.direction_rad**2 / 2 * sideways


def across(vectors: Floats) -> Floats:
    """The projection square to each."""
    units = vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
    return np.asarray(np.eye(3) - units[..., :, None] * units[..., None, :])


def _square(root: Floats) -> Floats:
    return root @ root.mT


def covariance_root(covariance: Floats) -> Floats:
    variances, axes = np.linalg.eigh(covariance)
    return np.asarray(axes * np.sqrt(np.maximum(variances, 0))[..., None, :])


def _joined(root: Floats, more: Floats) -> Floats:
    """A root of the sum of two covariances. When it has grown wide it is made square again."""
    shape = np.broadcast_shapes(root.shape[:-1], more.shape[:-1])
    parts = [np.broadcast_to(part, (*shape, part.shape[-1])) for part in (root, more)]
    wide = np.concatenate(parts, axis=-1)
    if wide.shape[-1] <= _WIDEST:
        return wide
    return np.asarray(np.linalg.qr(wide.mT, mode="r")).mT
