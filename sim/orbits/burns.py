"""The burns inside an OEM: where one state does not coast to the next."""

import contextlib
import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hw_model.errors import InputError, RunError
from sim import truth
from sim.common.arrays import Floats
from sim.orbits.orbit import Orbit

_LEAST_KM_S = 2e-5
_SAMPLES = 20
_SUNLIGHT_KM_S2 = 1e-9
_LUMPS = {"earth": 1e-4, "venus": 1e-4, "moon": 2e-3, "mars": 1e-3, "mercury": 1e-3, "sun": 1e-6}
"""The most that a body's gravity at its surface differs from our model's, as a share."""
_LUMPS_OF_GIANTS = 0.1
_AIR_KM = {"earth": 130.0, "venus": 150.0, "mars": 130.0}
"""Below these heights drag cannot be told from thrust."""


@dataclass(frozen=True, eq=False)
class FoundBurn:
    time: truth.Epoch
    delta_v_m_s: Floats
    """The one impulse, in the ICRF, that best stands for the burn, and its time."""
    start: truth.Epoch
    end: truth.Epoch
    """The listed states between which the whole burn lies."""

    @property
    def size_m_s(self) -> float:
        return float(np.linalg.norm(self.delta_v_m_s))


class _Kick(NamedTuple):
    """What is unexplained between two listed states."""

    from_s: float
    to_s: float
    time_s: float
    delta_v_km_s: Floats


def find_burns(orbit: Orbit, ephemeris: str | None = None) -> list[FoundBurn]:
    """In order of time, within segments and between them. `ephemeris` is an SPK file, or DE421.

    A burn is found if it is above 2 cm/s, and above what unmodelled forces could do between the
    states around it. Burns with no coast listed between them are found as one.
    """
    orbit.check()
    first = orbit.segments[0]
    sky = truth.Ephemeris(first.epoch(first.dates[0]), ephemeris)
    times_s, states = usable_states(orbit, sky)
    models = [truth.Propagator(forces, sky) for forces in _force_models(first.centre, sky)]
    noises_km_s2 = _unmodelled_km_s2(models[0], times_s, states)
    # A conic between planets starts at a centre, from where an integration would hardly end.
    clear = np.flatnonzero(np.isfinite(noises_km_s2[:-1] + noises_km_s2[1:]))
    sample = clear[:: 1 + len(clear) // _SAMPLES].tolist()
    propagator = min(models, key=lambda model: _misfit_km_s(model, times_s, states, sample))
    groups: list[list[_Kick]] = []
    for row in range(len(times_s) - 1):
        pair = slice(row, row + 2)
        if kick := _kick(propagator, times_s[pair], states[pair], noises_km_s2[pair].max()):
            if not groups or groups[-1][-1].to_s != kick.from_s:
                groups.append([])
            groups[-1].append(kick)
    return [_burn(kicks, sky.epoch) for kicks in groups]


def usable_states(orbit: Orbit, sky: truth.Ephemeris) -> tuple[Floats, Floats]:
    """Every usable state, about the first segment's centre. Of two segments the later wins."""
    centre, rows = orbit.segments[0].centre, np.empty((0, 7))
    for segment in orbit.segments:
        times_s, usable = segment.times_s(sky.epoch), segment.usable_rows()
        states = np.array([segment.listed(row) for row in usable]).reshape(-1, 6)
        states += sky.state(segment.centre, centre, times_s[usable])
        if usable:
            earlier = rows[rows[:, 0] <= times_s[usable[0]] + 1e-4]
            rows = np.vstack([earlier, np.column_stack([times_s[usable], states])])
    return rows[:, 0], rows[:, 1:]


def fullest_forces(centre: str, sky: truth.Ephemeris) -> truth.ForceModel:
    """Every body of the ephemeris, with every zonal harmonic that we have."""
    return _force_models(centre, sky)[0]


def _force_models(centre: str, sky: truth.Ephemeris) -> list[truth.ForceModel]:
    """All that we have, and then the simpler models from which files are also made."""
    others = []
    for body in truth.BODIES:
        with contextlib.suppress(InputError):
            sky.require([body.name], centre, 0.0)
            others += [body.name] if body.name != centre else []
    return [
        truth.ForceModel(centre, pulling, {name: 4 for name in oblate if truth.body(name).zonals})
        for pulling in (others, [])
        for oblate in ([centre, *pulling], [])
    ]


def _misfit_km_s(
    propagator: truth.Propagator, times_s: Floats, states: Floats, rows: list[int]
) -> float:
    """The median over a sample of the gaps between states, of which most are coasts."""
    misfits = []
    for row in rows:
        with contextlib.suppress(RunError):
            end = propagator.propagate(states[row], times_s[row], times_s[row + 1]).state
            misfits.append(math.dist(states[row + 1, 3:], end[3:]))
    return float(np.median(misfits or [0.0]))


def _unmodelled_km_s2(propagator: truth.Propagator, times_s: Floats, states: Floats) -> Floats:
    total = np.full(len(times_s), _SUNLIGHT_KM_S2)
    for body in propagator.forces.bodies:
        places = propagator.ephemeris.position(body.name, propagator.forces.centre, times_s)
        distances_km = np.maximum(np.linalg.norm(states[:, :3] - places, axis=1), 1.0)
        lumps = _LUMPS.get(body.name, _LUMPS_OF_GIANTS)
        total += lumps * body.mu_km3_s2 * body.radius_km**2 / distances_km**4
        total[distances_km < body.radius_km + _AIR_KM.get(body.name, 0.0)] = np.inf
    return total


def _kick(
    propagator: truth.Propagator, times_s: Floats, states: Floats, noise_km_s2: float
) -> _Kick | None:
    from_s, to_s = times_s.tolist()
    if noise_km_s2 == np.inf:
        return None
    try:
        jump = states[1] - propagator.propagate(states[0], from_s, to_s).state
        if np.linalg.norm(jump[3:]) <= _LEAST_KM_S + noise_km_s2 * abs(to_s - from_s):
            return None
        time_s = to_s
        for _ in range(4):  # To where the coasts from either side come closest.
            time_s = min(max(time_s - jump[:3] @ jump[3:] / (jump[3:] @ jump[3:]), from_s), to_s)
            before, after = map(propagator.propagate, states, times_s, itertools.repeat(time_s))
            jump = after.state - before.state
    except RunError:
        return None
    return _Kick(from_s, to_s, float(time_s), jump[3:])


def _burn(kicks: list[_Kick], epoch: truth.Epoch) -> FoundBurn:
    changes_km_s = np.array([kick.delta_v_km_s for kick in kicks])
    sizes_km_s = np.linalg.norm(changes_km_s, axis=1)
    time_s = float(np.average([kick.time_s for kick in kicks], weights=sizes_km_s))
    start, end = epoch.after(kicks[0].from_s), epoch.after(kicks[-1].to_s)
    return FoundBurn(epoch.after(time_s), 1000 * changes_km_s.sum(axis=0), start, end)
