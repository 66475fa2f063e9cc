"""The second moments of a guided flight about its reference (Battin 9.4, 9.8 and 9.9).

The filter chooses its weights from what it believes. What those weights then do to the true errors
is kept beside that, for each source apart. Any leading axes of the arguments stand for plans that
are tried side by side.
"""

import copy
from collections.abc import Mapping
from typing import Self

import numpy as np

from sim.analysis.sky import BIAS, CLOCK_DRIFT, CLOCK_OFFSET, NOISES, UNKNOWNS, Floats
from sim.ground.reference import Points, Reference
from sim.scenario import Statistics

SOURCES = ("injection", *NOISES, "sextant bias", "clock", "burns", "accelerometers", "aim")

# The true moments are of the errors of the estimate in the UNKNOWNS, then of the deviation.
_SIZE = UNKNOWNS + 6
_ERROR, _ERROR_VELOCITY = slice(0, 6), slice(3, 6)
_DEVIATION, _DEVIATION_VELOCITY = slice(UNKNOWNS, _SIZE), slice(UNKNOWNS + 3, _SIZE)


class Moments:
    """At one time. Each step returns new ones. Without `by_source` there is one source in all."""

    def __init__(self, reference: Reference, *, by_source: bool) -> None:
        scenario = self._scenario = reference.scenario
        self._assumed = scenario.assumed
        shares = np.eye(len(SOURCES)) if by_source else np.ones((len(SOURCES), 1))
        self._shares = dict(zip(SOURCES, shares, strict=True))

        told = _initial_roots(self._assumed, scenario.mission.initial_state)
        known = {"injection", *(state.replace("-", " ") for state in scenario.filter.states)}
        belief = np.hstack([root[:UNKNOWNS] for name, root in told.items() if name in known])
        self.believed: Floats = belief @ belief.T
        """The filter's E. A constant that it does not estimate is believed to be exactly zero."""

        roots = _initial_roots(scenario.errors, scenario.mission.initial_state)
        roots = {name: scenario.errors.scale * root for name, root in roots.items()}
        # A deviation that is certain adds to the mean squares as a random one of its size does.
        roots["aim"] = np.eye(_SIZE)[:, _DEVIATION] @ reference.initial_deviation.reshape(6, 1)
        self._true = self._by_source({name: root @ root.T for name, root in roots.items()})

    @property
    def knowledge(self) -> Floats:
        """Of the truth from the estimate, 6 × 6 for each source."""
        return self._true[..., _ERROR, _ERROR]

    @property
    def dispersion(self) -> Floats:
        """Of the truth from the reference, 6 × 6 for each source."""
        return self._true[..., _DEVIATION, _DEVIATION]

    def coasted(self, phi: Floats) -> Self:
        change = _identities(phi.shape[:-2])
        change[..., _ERROR, _ERROR] = change[..., _DEVIATION, _DEVIATION] = phi
        return self._changed(change)

    def sighted(self, rows: Floats, noises: Floats) -> Self:
        """After measurements, all taken now, whose rows b are divided by their assumed σ.

        `noises` has the true variances of each by `NOISES`, over the assumed one.
        """
        shares = np.array([self._shares[name] for name in NOISES])
        noise = (noises @ shares).mT[..., None] * np.eye(rows.shape[-2])
        if rows.shape[-2] > UNKNOWNS:  # So many say no more than UNKNOWNS blends of them.
            blends, rows = np.linalg.qr(rows)
            noise = _mapped(blends.mT[..., None, :, :].astype(float), noise)
        seen = rows @ self.believed
        weights = np.linalg.solve(seen @ rows.mT + np.eye(rows.shape[-2]), seen).mT
        change = _identities(weights.shape[:-2])
        change[..., :UNKNOWNS, :UNKNOWNS] -= weights @ rows
        after = self._changed(change)
        after.believed += weights @ weights.mT
        after._true[..., :UNKNOWNS, :UNKNOWNS] += _mapped(weights[..., None, :, :], noise)
        return after

    def corrected(self, law: Floats) -> tuple[Self, Floats]:
        """After a burn of `law` times the estimated deviation, and its mean square by source."""
        command = np.zeros((*law.shape[:-2], 3, _SIZE))
        command[..., _ERROR] = command[..., _DEVIATION] = law
        by_source = _mapped(command[..., None, :, :], self._true)
        burn = by_source.sum(axis=-3)
        change = _identities(burn.shape[:-2])
        change[..., _DEVIATION_VELOCITY, :] += command
        after = self._changed(change)

        errors, measured = self._scenario.errors, self._scenario.filter.burns == "measured"
        # What the thrusters get wrong moves the truth, and is lost to a filter that cannot feel it.
        effect = np.zeros((_SIZE, 3))
        effect[_DEVIATION_VELOCITY] = np.eye(3)
        effect[_ERROR_VELOCITY] = 0 if measured else -np.eye(3)
        thrust = _mapped(effect, errors.scale**2 * _thrust_errors(errors, burn))
        after._true += self._by_source({"burns": thrust})
        if measured:
            counting = self._counting_errors(errors, errors.scale, burn)
            after._true[..., _ERROR_VELOCITY, _ERROR_VELOCITY] += self._by_source(
                {"accelerometers": counting}
            )
            allowance = self._counting_errors(self._assumed, 1.0, burn)
        else:
            allowance = _thrust_errors(self._assumed, burn)
        after.believed[..., _ERROR_VELOCITY, _ERROR_VELOCITY] += allowance
        return after, trace(by_source)

    def _changed(self, change: Floats) -> Self:
        after = copy.copy(self)
        after.believed = _mapped(change[..., :UNKNOWNS, :UNKNOWNS], self.believed)
        after._true = _mapped(change[..., None, :, :], self._true)
        return after

    def _by_source(self, parts: Mapping[str, Floats]) -> Floats:
        shared = (
            self._shares[name][:, None, None] * parts[name][..., None, :, :] for name in parts
        )
        return np.asarray(sum(shared))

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
        return _across(reference.delay_velocity(points)) @ laws
    return laws


def miss_covariance(reference: Reference, at_arrival: Moments) -> Floats:
    """3 × 3 for each source, of the miss as the scenario counts it."""
    position = at_arrival.dispersion[..., :3, :3]
    if reference.scenario.mission.miss == "across":
        return _mapped(_across(reference.approach_km_s), position)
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


def _across(vectors: Floats) -> Floats:
    """The projection square to each."""
    units = vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
    return np.asarray(np.eye(3) - units[..., :, None] * units[..., None, :])


def _identities(shape: tuple[int, ...]) -> Floats:
    return np.broadcast_to(np.eye(_SIZE), (*shape, _SIZE, _SIZE)).copy()


def _mapped(matrix: Floats, covariance: Floats) -> Floats:
    return matrix @ covariance @ np.ascontiguousarray(matrix.mT)
