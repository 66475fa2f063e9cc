"""The path of an orbit file, as states and the impulses between them."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from hw_model.errors import InputError
from sim import truth
from sim.common.arrays import Floats
from sim.orbits import Orbit, find_burns
from sim.orbits.burns import fullest_forces, usable_states

_SAMPLES = 4000
_SAME_TIME_S = 1e-3
_TOLERANCE_S = 1e-4


class Impulse(NamedTuple):
    time_s: float
    delta_v_m_s: Floats
    from_s: float
    to_s: float
    """The times of the listed states between which the whole burn lies."""

    @property
    def size_m_s(self) -> float:
        return math.hypot(*self.delta_v_m_s)


@dataclass(frozen=True, eq=False)
class ListedPath:
    """Times count from the epoch of the propagator's ephemeris, and states are about its centre."""

    propagator: truth.Propagator
    times_s: Floats
    states: Floats
    impulses: list[Impulse]

    @classmethod
    def of_oem(cls, orbit: Orbit, sky: truth.Ephemeris, ephemeris: str | None) -> Self:
        times_s, states = usable_states(orbit, sky)
        if len(times_s) < 2:
            raise InputError(f"{orbit.file} has fewer than two usable states; export more")

        def at_s(epoch: truth.Epoch) -> float:
            return epoch.seconds_since(sky.epoch)

        impulses = [
            Impulse(at_s(each.time), each.delta_v_m_s, at_s(each.start), at_s(each.end))
            for each in find_burns(orbit, ephemeris)
        ]
        forces = fullest_forces(orbit.segments[0].centre, sky)
        return cls(truth.Propagator(forces, sky), times_s, states, impulses)

    @classmethod
    def of_opm(cls, orbit: Orbit, sky: truth.Ephemeris, until_s: float) -> Self:
        """Flown with its manoeuvres, each as an impulse at its middle, to a time or a surface."""
        segment = orbit.segments[0]
        propagator = truth.Propagator(fullest_forces(segment.centre, sky), sky)
        times_s, states, impulses = [0.0], [segment.listed(0)], []
        middles_s = [segment.middle_of(each).seconds_since(sky.epoch) for each in orbit.manoeuvres]
        ahead = sorted((at_s, n) for n, at_s in enumerate(middles_s) if 0 <= at_s < until_s)
        for end_s, number in [*ahead, (until_s, None)]:
            count = 2 + math.ceil(_SAMPLES * (end_s - times_s[-1]) / until_s)
            samples_s = np.linspace(times_s[-1], end_s, count)[1:]
            track = propagator.sample(states[-1], times_s[-1], samples_s, until_surface=True)
            times_s += track.times_s.tolist()
            states += list(track.states)
            if track.end.event is not None:
                times_s.append(track.end.time_s)
                states.append(track.end.state)
                break
            if number is not None:
                change_km_s = segment.velocity_change(orbit.manoeuvres[number], states[-1])
                impulses.append(Impulse(end_s, 1000 * change_km_s, end_s, end_s))
                times_s.append(end_s)
                states.append(states[-1] + np.concatenate([np.zeros(3), change_km_s]))
        return cls(propagator, np.array(times_s), np.array(states), impulses)

    @property
    def sky(self) -> truth.Ephemeris:
        return self.propagator.ephemeris

    @property
    def centre(self) -> str:
        return self.propagator.forces.centre

    def about(self, body: str) -> Floats:
        """The listed states, from a body."""
        return self.states - self.sky.state(body, self.centre, self.times_s)

    def distances_km(self, body: str) -> Floats:
        return np.asarray(np.linalg.norm(self.about(body)[:, :3], axis=1))

    def in_forces(self, forces: truth.ForceModel) -> Self:
        """The same states, about their centre, and with them acting in between."""
        propagator = truth.Propagator(forces, self.sky)
        return replace(self, propagator=propagator, states=self.about(forces.centre))

    def between(self, from_s: float, to_s: float) -> Self:
        """Cut at two times that are not within a burn."""
        rows = (self.times_s > from_s) & (self.times_s < to_s)
        return replace(
            self,
            times_s=np.concatenate([[from_s], self.times_s[rows], [to_s]]),
            states=np.vstack([self.state(from_s), self.states[rows], self.state(to_s)]),
            impulses=[each for each in self.impulses if from_s <= each.time_s < to_s],
        )

    def state(self, time_s: float, body: str | None = None) -> Floats:
        """Coasted from the nearest listed state on the same side of each impulse, or before it."""
        first = max((self._row_after(it) for it in self.impulses if it.time_s < time_s), default=0)
        later = (self._row_before(it) for it in self.impulses if it.time_s >= time_s)
        last = max(first, min(later, default=len(self.times_s)))
        row = first + int(abs(self.times_s[first : last + 1] - time_s).argmin())
        state = self.propagator.propagate(self.states[row], self.times_s[row], time_s).state
        return state - self.sky.state(body or self.centre, self.centre, time_s)

    def state_after(self, time_s: float) -> Floats:
        """After any impulse at just that time."""
        return self.state(math.nextafter(time_s, math.inf))

    def gap_km(self, impulse: Impulse) -> float:
        """Between the coasts on either side, at its time. A short burn leaves none."""
        return math.dist(self.state(impulse.time_s)[:3], self.state_after(impulse.time_s)[:3])

    def coasting_rows(self) -> list[int]:
        """Those from which the next is reached without thrust."""
        coasts = np.diff(self.times_s) > _SAME_TIME_S
        for each in self.impulses:
            coasts[self._row_before(each) : self._row_after(each)] = False
        return list(np.flatnonzero(coasts).tolist())

    def passes_s(self, body: str) -> Iterator[float]:
        """When it is closest to a body, each time within that body's sphere of influence."""
        relative = self.about(body)
        receding = np.einsum("ni,ni->n", relative[:, :3], relative[:, 3:]) > 0
        for row in np.flatnonzero(~receding[:-1] & receding[1:]):
            time_s = self._last_before(int(row), body, lambda state: state[:3] @ state[3:] > 0)
            if math.hypot(*self.state(time_s, body)[:3]) < truth.body(body).influence_km:
                yield time_s

    def descent_s(self, body: str, altitude_km: float) -> float | None:
        """When it first comes down through a height."""
        radius_km = truth.body(body).radius_km + altitude_km
        below = self.distances_km(body) < radius_km
        if not len(rows := np.flatnonzero(~below[:-1] & below[1:])):
            return None
        return self._last_before(rows[0], body, lambda state: math.hypot(*state[:3]) < radius_km)

    def _last_before(self, row: int, body: str, is_past: Callable[[Floats], object]) -> float:
        """The time between a row and the next at which the state about a body begins to be so."""
        early_s, late_s = self.times_s[row : row + 2].tolist()
        while late_s - early_s > _TOLERANCE_S:
            middle_s = (early_s + late_s) / 2
            past = is_past(self.state(middle_s, body))
            early_s, late_s = (early_s, middle_s) if past else (middle_s, late_s)
        return float(early_s)

    def _row_before(self, impulse: Impulse) -> int:
        return int(np.searchsorted(self.times_s, impulse.from_s - _SAME_TIME_S))

    def _row_after(self, impulse: Impulse) -> int:
        return int(np.searchsorted(self.times_s, impulse.to_s + _SAME_TIME_S)) - 1
