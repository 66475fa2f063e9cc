"""The spacecraft as it truly flies, seen by the devices as a `World`."""

import bisect
import copy
import itertools
import math
from collections.abc import Mapping
from dataclasses import astuple, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hw_model.devices.wiring import Body
from hw_model.errors import RunError
from sim import truth
from sim.common.arrays import Floats
from sim.common.units import HOUR_S
from sim.results.run import AppliedBurn
from sim.scenario import Scenario
from sim.truth.burn import Turn

_ROW_LENGTH = 28
_BODIES = {body: truth.body(body.name) for body in Body}


class Moment(NamedTuple):
    """The spacecraft at one time, and the thrust on it from then on."""

    time_s: float
    mass_kg: float
    speed_change_m_s: float
    """The integral of the size of the thrust acceleration since the start."""
    speed_moment_m: float
    """The same integral weighted by time, from which a burn's centroid follows."""
    state: Floats
    """In km and km/s, about the mission's centre."""
    sensed_m_s: Floats
    burn: truth.Burn | None

    def to_row(self) -> Floats:
        """The burn's direction is zero on a coast. A cutoff still to come is before ignition."""
        row = np.zeros(_ROW_LENGTH)
        row[:13] = *self[:4], *self.state, *self.sensed_m_s
        if burn := self.burn:
            timing = burn.start_s, -1.0 if burn.end_s == math.inf else burn.end_s
            engine = burn.force_n, burn.exhaust_m_s, burn.rise_s, burn.tail_s
            *swing, across = astuple(burn.turn)
            row[13:] = *burn.direction, *timing, *engine, *swing, *across
        return row

    @classmethod
    def from_row(cls, row: Floats, exhaust_m_s: float) -> "Moment":
        """The row of an older checkpoint ends with a steady force."""
        direction, burn = row[13:16], None
        if direction.any() and len(row) < _ROW_LENGTH:
            burn = truth.Burn(row[0], math.inf, math.hypot(*direction), exhaust_m_s, direction)
        elif direction.any():
            start_s, end_s, force_n, exhaust_m_s, rise_s, tail_s = row[16:22].tolist()
            turn_start_s, turn_end_s, rate_rad_s, x, y, z = row[22:].tolist()
            turn = Turn(turn_start_s, turn_end_s, rate_rad_s, (x, y, z))
            end_s = math.inf if end_s < start_s else end_s
            burn = truth.Burn(start_s, end_s, force_n, exhaust_m_s, direction, rise_s, tail_s, turn)
            # Made a unit vector a second time, it could differ in its last bit.
            object.__setattr__(burn, "direction", tuple(direction.tolist()))
        return cls._make([*row[:4].tolist(), row[4:10].copy(), row[10:13].copy(), burn])


class TrueWorld:
    """Moves on only when a device looks or pushes, so a pause in the run leaves no mark on it."""

    def __init__(self, scenario: Scenario, propagator: truth.Propagator, state: Floats) -> None:
        self.ephemeris, self.forces = propagator.ephemeris, propagator.forces
        self.centre = scenario.mission.centre
        self.obstacles = [Body[body.name.upper()] for body in propagator.forces.bodies]
        self._propagator = propagator
        self._landmarks = dict(enumerate(scenario.landmarks.values(), start=1))
        self._stars = scenario.catalogue
        self._thrusters = scenario.thrusters
        self._dry_mass_kg = scenario.spacecraft.mass_kg - scenario.spacecraft.propellant_kg
        self.now = Moment(0.0, scenario.spacecraft.mass_kg, 0.0, 0.0, state, np.zeros(3), None)
        self.legs = [self.now]
        """The start and each change of thrust, from which the whole path can be flown again."""
        self._loss: str | None = None

    def radius_m(self, body: Body) -> float:
        return 1000 * _BODIES[body].radius_km

    def pole(self, body: Body, time_s: float) -> Floats:
        return truth.body_axes(_BODIES[body].name, self.ephemeris.epoch, time_s)[:, 2]

    def star(self, number: int) -> Floats | None:
        known = 1 <= number <= len(self._stars)
        return np.array(self._stars[number - 1].direction) if known else None

    def landmark(self, body: Body, number: int, time_s: float) -> Floats | None:
        landmark = self._landmarks.get(number)
        if landmark is None or landmark.body != _BODIES[body].name:
            return None
        return 1000 * landmark.state(self.ephemeris.epoch, time_s)[:3]

    def relative_state(self, body: Body, time_s: float) -> tuple[Floats, Floats]:
        self.advance(time_s)
        relative = -self.now.state
        if (name := _BODIES[body].name) != self.centre:
            relative += self.ephemeris.state(name, self.centre, time_s)
        relative *= 1000.0
        return relative[:3], relative[3:]

    def set_thrust(self, time_s: float, force_n: Floats | None, impulse: float = 1.0) -> None:
        self.advance(time_s)
        rated, burn, time_s = self._thrusters, self.now.burn, self.now.time_s
        lit = burn if burn and burn.end_s == math.inf else None
        x, y, z = (0.0, 0.0, 0.0) if force_n is None else force_n.tolist()
        if not (size_n := math.hypot(x, y, z)):
            if lit:
                burn = lit.cut(time_s) if rated.tail_s else None
        elif lit:
            rate_rad_s = math.radians(rated.turn_rate_deg_s or math.inf)
            burn = replace(lit.steered(time_s, (x, y, z), rate_rad_s), force_n=size_n)
        else:
            engine = size_n, impulse * rated.exhaust_m_s
            burn = truth.Burn(time_s, math.inf, *engine, (x, y, z), rated.rise_s, rated.tail_s)
        self._begin_leg(burn)

    def _begin_leg(self, burn: truth.Burn | None) -> None:
        self.now = self.now._replace(burn=burn)
        self.legs.append(self.now)

    def sensed_velocity(self, time_s: float) -> Floats:
        self.advance(time_s)
        return self.now.sensed_m_s

    def advance(self, time_s: float) -> None:
        """Fly on to a time, or to where the flight ends badly and raise `RunError`."""
        burn = self.now.burn
        if self._loss is None and burn and time_s >= (dead_s := burn.end_s + burn.tail_s):
            self._fly(self.now, dead_s)
            self._begin_leg(None)
        if self._loss is None and time_s > self.now.time_s:
            self._fly(self.now, time_s)
        if self._loss is not None:
            raise RunError(self._loss)

    def _fly(self, now: Moment, time_s: float) -> None:
        arc = self._propagator.propagate(
            now.state,
            now.time_s,
            time_s,
            burn=now.burn,
            mass_kg=now.mass_kg,
            dry_mass_kg=self._dry_mass_kg,
            until_surface=True,
        )
        gain_m_s = 1000 * arc.speed_change_km_s
        self.now = Moment(
            arc.time_s,
            arc.mass_kg,
            now.speed_change_m_s + gain_m_s,
            now.speed_moment_m + gain_m_s * (arc.centroid_s or 0.0),
            arc.state,
            now.sensed_m_s + 1000.0 * arc.sensed_km_s,
            now.burn,
        )
        if arc.event is not None:
            self._loss = f"{arc.event} at {arc.time_s / HOUR_S:.4f} h"

    def path(self, times_s: ArrayLike) -> tuple[Floats, Floats]:
        """The states and masses at rising times, from the start on, as they were flown."""
        times_s = np.asarray(times_s, np.float64)
        states, masses_kg = np.empty((len(times_s), 6)), np.empty(len(times_s))
        starts = np.searchsorted(times_s, [leg.time_s for leg in self.legs] + [self._path_end_s])
        states[starts[-1] :], masses_kg[starts[-1] :] = self.now.state, self.now.mass_kg
        for leg, (first, last) in zip(self.legs, itertools.pairwise(starts), strict=True):
            if first < last:
                rows = slice(first, last)
                track = self._propagator.sample(
                    leg.state, leg.time_s, times_s[rows], burn=leg.burn, mass_kg=leg.mass_kg
                )
                states[rows], masses_kg[rows] = track.states, track.masses_kg
        return states, masses_kg

    def state_at(self, time_s: float) -> Floats:
        time_s = max(0.0, time_s)
        if time_s >= self._path_end_s:
            return self.now.state.copy()
        leg = self.legs[bisect.bisect_right(self.legs, time_s, key=lambda leg: leg.time_s) - 1]
        return self._propagator.propagate(
            leg.state, leg.time_s, time_s, burn=leg.burn, mass_kg=leg.mass_kg
        ).state

    @property
    def _path_end_s(self) -> float:
        """Nothing can be flown to a re-entry or past it, so there the path stays where it ended."""
        return self.now.time_s if self._loss and self.forces.drag_m2 else math.inf

    def state_after_impulse(self, time_s: float) -> Floats:
        """As if the nearest burn had all been made at this time: its end, coasted back."""
        burn = min(self.burns(), key=lambda each: abs(each.time_s - time_s), default=None)
        end_s = max(time_s, burn.start_s + burn.duration_s) if burn else time_s
        return self._propagator.propagate(self.state_at(end_s), end_s, time_s).state

    def burns(self) -> list[AppliedBurn]:
        """Each unbroken spell of thrust, the one under way too."""
        burns = []
        spans = itertools.pairwise([*self.legs, self.now])
        for _, group in itertools.groupby(spans, key=lambda span: span[0].burn is None):
            spell = list(group)
            start, end = spell[0][0], spell[-1][1]
            if start.burn and (gain_m_s := end.speed_change_m_s - start.speed_change_m_s):
                centroid_s = (end.speed_moment_m - start.speed_moment_m) / gain_m_s
                delta_v_m_s = (end.sensed_m_s - start.sensed_m_s).tolist()
                duration_s = end.time_s - start.time_s
                burns.append(AppliedBurn(centroid_s, delta_v_m_s, start.time_s, duration_s))
        return burns

    def frozen(self) -> "TrueWorld":
        """A copy that stays as it is when this one flies on."""
        world = copy.copy(self)
        world.legs = list(self.legs)
        return world

    def snapshot(self) -> dict[str, Any]:
        legs = np.array([leg.to_row() for leg in self.legs])
        return {"now": self.now.to_row(), "legs": legs, "loss": self._loss}

    def restore(self, snapshot: Mapping[str, Any]) -> None:
        exhaust_m_s = self._thrusters.exhaust_m_s
        self.now = Moment.from_row(snapshot["now"], exhaust_m_s)
        self.legs = [Moment.from_row(row, exhaust_m_s) for row in snapshot["legs"]]
        self._loss = snapshot["loss"]
