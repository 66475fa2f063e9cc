"""When to correct a flight along a route, and at which points to aim."""

import bisect
import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from sim import truth
from sim.astro.conics import period_s
from sim.common.arrays import Floats
from sim.design.transfers import EphemerisFile

LEAST_GAP_S = 1200.0
"""From a correction to any other burn, to its aim point and to the start."""

_TO_GO = 0.93, 0.7, 0.2, 0.05, 0.012
"""Of a leg, at each correction. The early ones save fuel, and the late ones know the most."""
_TO_GO_BETWEEN_PLANETS = 0.995, 0.975, 0.4, 0.065, 0.01, 0.002
_LARGE_M_S = 100.0
"""The errors of a larger burn begin a new leg."""
_LEAST_TURNS, _MOST_ADDED = 1.5, 80
_TRIALS = 25
_WORTH_MOVING, _WORTH_A_WAYPOINT = 2.0, 5.0
"""By how many times the guidance gain must fall."""


class Waypoint(NamedTuple):
    time_s: float
    state: Floats
    delta_v_m_s: Floats | None = None
    """Of the burn that is planned there, if there is one. The state is just after it."""

    @property
    def burn_m_s(self) -> float:
        return 0.0 if self.delta_v_m_s is None else float(np.linalg.norm(self.delta_v_m_s))


@dataclass(frozen=True, eq=False, kw_only=True)
class Route:
    """What a flight is to do. Vectors are about the centre of the forces."""

    description: str
    start: truth.Epoch
    forces: truth.ForceModel
    ephemeris: EphemerisFile
    state: Floats
    target: str
    arrival_s: float
    aim_km: Floats | None
    """None for navigation alone."""
    waypoints: list[Waypoint] = field(default_factory=list)
    entry_km: float | None = None
    entry_angle_deg: float | None = None
    covariance: Floats | None = None
    mass_kg: float | None = None


class Corrections:
    """The times of all of a route's burns, and the waypoints at which they aim."""

    def __init__(self, route: Route) -> None:
        self._route = route
        sky = truth.Ephemeris(route.start, route.ephemeris)
        self._fly = truth.Propagator(route.forces, sky).propagate
        added = list(self._every_few_turns())
        added += self._nearer_aims(added)
        self.waypoints = sorted([*route.waypoints, *added], key=lambda each: each.time_s)
        self.burns_s = [each.time_s for each in route.waypoints if each.burn_m_s]
        self.burns_s += [each.time_s for each in added]
        for wanted in self._usual():
            self._add(*wanted)
        self.burns_s.sort()
        befores_s = [0.0, *(each.time_s for each in self.waypoints)]
        self.waypoints = [
            each
            for from_s, each in zip(befores_s, self.waypoints, strict=False)
            if any(from_s <= at_s < each.time_s for at_s in self.burns_s)
        ]

    def _every_few_turns(self) -> Iterator[Waypoint]:
        """An error grows along an orbit with each turn, until guidance is no longer linear."""
        route = self._route
        mu = truth.body(route.forces.centre).mu_km3_s2
        ends_s = [0.0, *(each.time_s for each in route.waypoints), route.arrival_s]
        for from_s, aim_s in itertools.pairwise(ends_s):
            turn_s = period_s(mu, self._state(from_s))
            least_s = max(_LEAST_TURNS * turn_s, route.arrival_s / _MOST_ADDED)
            while aim_s - from_s > least_s + turn_s:
                earliest_s = max(aim_s - least_s - turn_s, from_s + turn_s / 2)
                trials_s = np.linspace(earliest_s, aim_s - least_s, _TRIALS).round()
                aim_s = float(trials_s[np.argmin([self._gain(at_s, aim_s) for at_s in trials_s])])
                yield Waypoint(aim_s, self._state(aim_s))

    def _nearer_aims(self, added: list[Waypoint]) -> list[Waypoint]:
        """A planned burn cannot move. If its aim is half a turn or a whole one on, the aim does."""
        points, nearer = sorted([*self._route.waypoints, *added], key=lambda it: it.time_s), []
        ends_s = [*(each.time_s for each in points), self._route.arrival_s]
        for burn, end_s in zip(points, ends_s[1:], strict=True):
            if burn.burn_m_s and (span_s := end_s - burn.time_s) > 2 * LEAST_GAP_S:
                aims_s = np.linspace(burn.time_s + span_s / 3, end_s - LEAST_GAP_S, _TRIALS).round()
                gains = [self._gain(burn.time_s, aim_s) for aim_s in aims_s]
                if self._gain(burn.time_s, end_s) > _WORTH_A_WAYPOINT * min(gains):
                    aim_s = float(aims_s[np.argmin(gains)])
                    nearer.append(Waypoint(aim_s, self._state(aim_s)))
        return nearer

    def _usual(self) -> Iterator[tuple[float, float, float]]:
        """When each correction is wanted, how far from then it may be, and when its leg ends."""
        route = self._route
        turns = [each for each in route.waypoints if not 0 < each.burn_m_s < _LARGE_M_S]
        shares = _TO_GO_BETWEEN_PLANETS if route.forces.centre == "sun" else _TO_GO
        ends_s = [0.0, *(each.time_s for each in turns), route.arrival_s]
        for from_s, to_s in itertools.pairwise(ends_s):
            for share in shares:
                to_go_s = min(max(share * (to_s - from_s), LEAST_GAP_S), to_s - from_s)
                yield to_s - to_go_s, min(to_go_s, to_s - from_s - to_go_s) / 2, to_s

    def _add(self, time_s: float, reach_s: float, end_s: float) -> None:
        """At the nearest time of low gain that is not beside another burn."""
        points_s = [0.0, *(each.time_s for each in self.waypoints), self._route.arrival_s]
        if (after := bisect.bisect(points_s, time_s)) == len(points_s):
            return
        from_s, aim_s = points_s[after - 1 : after + 1]
        taken_s = np.array([0.0, *self.burns_s])
        # What is spent on reaching a near waypoint is spent again on leaving it.
        last_s = aim_s - max(LEAST_GAP_S, (end_s - aim_s) / 2)
        if abs(taken_s - time_s).min() < reach_s / 2:
            return
        trials_s = np.unique(np.floor(time_s + reach_s * np.linspace(-1, 1, _TRIALS)))
        is_clear = abs(trials_s[:, None] - taken_s).min(axis=1) >= LEAST_GAP_S
        trials_s = trials_s[is_clear & (from_s <= trials_s) & (trials_s <= last_s)]
        if len(trials_s):
            trials_s = trials_s[np.argsort(abs(trials_s - time_s), kind="stable")]
            # In free space the gain is one over the time to go, whatever that time is.
            gains = np.array([self._gain(at_s, aim_s) * (aim_s - at_s) for at_s in trials_s])
            self.burns_s.append(float(trials_s[np.argmax(gains <= _WORTH_MOVING * gains.min())]))

    def _state(self, time_s: float) -> Floats:
        passed = [Waypoint(0.0, self._route.state), *self._route.waypoints]
        last = next(each for each in reversed(passed) if each.time_s <= time_s)
        return self._fly(last.state, last.time_s, time_s).state

    def _gain(self, time_s: float, aim_s: float) -> float:
        """The norm of C*: the most speed that a correction can take for each km off course."""
        phi = self._fly(self._state(time_s), time_s, aim_s, transition=True).transition
        return float(np.linalg.norm(np.linalg.solve(phi[:3, 3:], phi[:3, :3]), 2))
