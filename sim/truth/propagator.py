"""Flight under a force model."""

import math
from dataclasses import dataclass, replace
from typing import Literal, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from hw_model.errors import InputError, RunError
from hw_model.jit import unchecked
from sim.common.arrays import Floats
from sim.common.units import HOUR_S
from sim.truth.bodies import Body, body
from sim.truth.burn import Burn
from sim.truth.conics import checked_state
from sim.truth.effects import EffectTables
from sim.truth.ephemeris import Ephemeris
from sim.truth.forces import RE_ENTRY_KM, ForceModel
from sim.truth.kernels import gravity, integrator
from sim.truth.kernels.layout import MASS, PARTIALS, RATE, ROWS, SENSED, SPEED, VALUE, Stop

_Kind = Literal["surface", "re-entry", "periapsis", "propellant"]
_KINDS: dict[int, _Kind] = {
    Stop.SURFACE: "surface",
    Stop.PERIAPSIS: "periapsis",
    Stop.PROPELLANT: "propellant",
}
_COAST = Burn(0.0, 0.0, 0.0, 1.0, (1.0, 0.0, 0.0))._engine
_fly_without_effects, _fly_with_effects = unchecked(integrator.fly), unchecked(integrator.fly)


@dataclass(frozen=True)
class Event:
    """Why a flight stopped early. For "propellant" the body is the centre."""

    kind: _Kind
    body: str

    def __str__(self) -> str:
        return {
            "surface": f"the spacecraft hit the surface of {self.body}",
            "re-entry": f"the spacecraft re-entered the atmosphere, falling to {RE_ENTRY_KM:g} km",
            "periapsis": f"the spacecraft passed closest to {self.body}",
            "propellant": "the propellant ran out",
        }[self.kind]


@dataclass(frozen=True, eq=False)
class Arc:
    """The end of a flight: the time that was asked for, or that of `event`."""

    time_s: float
    event: Event | None
    _motion: Floats

    @property
    def state(self) -> Floats:
        return self._motion[:, :3].flatten()

    @property
    def mass_kg(self) -> float:
        return self._motion.item(RATE, MASS)

    @property
    def sensed_km_s(self) -> Floats:
        """The velocity that thrust added: what perfect accelerometers would have counted."""
        return self._motion[RATE, SENSED : SENSED + 3].copy()

    @property
    def speed_change_km_s(self) -> float:
        """The integral of the thrust acceleration's size, which a turn does not shorten."""
        return self._motion.item(RATE, SPEED)

    @property
    def centroid_s(self) -> float | None:
        """The mean time of the thrust acceleration, where one impulse best stands for it."""
        moment, speed = self._motion.item(VALUE, SPEED), self.speed_change_km_s
        return self.time_s - moment / speed if speed else None

    @property
    def transition(self) -> Floats:
        """The derivative of `state` by the initial state, 6 × 6."""
        return _partials(self._motion).reshape(6, 6)


@dataclass(frozen=True, eq=False)
class Track:
    """A flight at each of the times that it reached, a row for each; see `Arc`."""

    times_s: Floats
    end: Arc
    _motions: Floats

    @property
    def states(self) -> Floats:
        return self._motions[:, :, :3].reshape(-1, 6)

    @property
    def masses_kg(self) -> Floats:
        return self._motions[:, RATE, MASS]

    @property
    def sensed_km_s(self) -> Floats:
        return self._motions[:, RATE, SENSED : SENSED + 3]

    @property
    def transitions(self) -> Floats:
        return _partials(self._motions).reshape(-1, 6, 6)


class Options(TypedDict, total=False):
    burn: Burn | None
    """Only the part of it between the two times acts."""
    mass_kg: float
    """At the start. A burn needs it, unless the force model has one."""
    dry_mass_kg: float
    """Stop when a burn has brought the mass down to this."""
    transition: bool
    """Integrate the transition matrix too."""
    until_surface: bool
    """Stop at the surface of any body of the force model; with drag, at re-entry."""
    until_periapsis: str | None
    """Stop at the next closest approach to this body of the force model."""


class Propagator:
    """Integrates the motion about the centre of `forces`, in the seconds of `ephemeris`.

    `tolerance` bounds the highest term of each step's polynomial, as a share of the acceleration.
    The default leaves little but rounding error at the end of a flight.
    """

    def __init__(self, forces: ForceModel, ephemeris: Ephemeris, tolerance: float = 1e-6) -> None:
        if not 1e-8 <= tolerance <= 0.1:
            raise InputError(f"the tolerance must be between 1e-8 and 0.1, not {tolerance}")
        self.forces, self.ephemeris, self._tolerance = forces, ephemeris, tolerance
        records = [_record(each, forces) for each in forces.bodies]
        self._names = [each.name for each in forces.bodies]
        if forces.has_area and "sun" not in self._names:  # It shines, though it does not pull.
            self._names.append("sun")
            records.append(_record(replace(body("sun"), mu_km3_s2=0.0), forces))
        self._effects = None
        if forces.has_area or forces.gravity_fields:
            self._effects = EffectTables(forces, self._names, ephemeris.epoch)
        self._series = series = ephemeris.series(self._names, forces.centre)
        bodies = np.array(records, dtype=gravity.BODY)
        self._world = series.words, series.segments, series.signs, bodies, float(tolerance)

    def scaled(self, solar_pressure: float, drag: float) -> "Propagator":
        """One with those two forces multiplied by these factors."""
        if not self.forces.has_area:
            return self
        forces = replace(
            self.forces,
            solar_pressure_m2=solar_pressure * self.forces.solar_pressure_m2,
            drag_m2=drag * self.forces.drag_m2,
        )
        return Propagator(forces, self.ephemeris, self._tolerance)

    def propagate(
        self, state: ArrayLike, from_s: float, to_s: float, **options: Unpack[Options]
    ) -> Arc:
        """Fly a state forwards or backwards to a time, or to the first event asked for."""
        return self._fly(state, from_s, np.array([to_s], dtype=np.float64), **options)[0]

    def sample(
        self, state: ArrayLike, from_s: float, times_s: ArrayLike, **options: Unpack[Options]
    ) -> Track:
        """One flight, seen at many times, which lead away from `from_s` in order."""
        times_s = np.array(times_s, dtype=np.float64)
        if times_s.ndim != 1 or not times_s.size:
            raise InputError("sampling a flight takes a list of one or more times")
        gaps_s = np.diff(times_s, prepend=from_s)
        if not ((gaps_s >= 0).all() or (gaps_s <= 0).all()):
            raise InputError(f"the times must all rise, or all fall, from the start at {from_s} s")
        end, motions, reached = self._fly(state, from_s, times_s, **options)
        return Track(times_s[:reached], end, motions[:reached])

    def _fly(
        self,
        state: ArrayLike,
        from_s: float,
        times_s: Floats,
        *,
        burn: Burn | None = None,
        mass_kg: float | None = None,
        dry_mass_kg: float = 0.0,
        transition: bool = False,
        until_surface: bool = False,
        until_periapsis: str | None = None,
    ) -> tuple[Arc, Floats, int]:
        to_s = times_s.item(-1)
        self.ephemeris.require_span(self._series, from_s, to_s)
        if mass_kg is None and (mass_kg := self.forces.mass_kg) is None:
            if burn is not None:
                raise InputError("a burn needs the spacecraft's mass; pass mass_kg")
            mass_kg = 1.0
        if not (0 < mass_kg < math.inf and dry_mass_kg >= 0):
            raise InputError(f"a mass of {mass_kg} kg, {dry_mass_kg} kg of it dry, cannot fly")
        motions = np.empty((len(times_s) + 1, 2, ROWS if transition else PARTIALS))
        fly = _fly_with_effects if self._effects else _fly_without_effects
        reached, outcome, index, end_s = fly(
            *self._world,
            self._effects.between(from_s, to_s) if self._effects else None,
            _COAST if burn is None else burn._engine,
            float(dry_mass_kg),
            bool(until_surface),
            -1 if until_periapsis is None else self._index(until_periapsis),
            checked_state(state),
            float(mass_kg),
            float(from_s),
            times_s,
            motions,
        )
        event = self._event(outcome, index, end_s, until_surface) if outcome else None
        return Arc(end_s, event, motions[reached]), motions, reached

    def _event(self, outcome: int, index: int, end_s: float, until_surface: bool) -> Event:
        """Why a flight stopped early."""
        if outcome == Stop.STALLED:
            raise RunError(
                f"the flight cannot be integrated past {end_s:.3f} s: it falls into the centre of"
                " a body, burns its whole mass, or has made some 500,000 revolutions"
            )
        event = Event(_KINDS[outcome], self._names[index])
        if self.forces.drag_m2 and event == Event("surface", "earth"):
            event = Event("re-entry", "earth")
            if not until_surface:
                remedy = "end the flight sooner, start higher, or give it less area"
                raise RunError(f"{event} at {end_s / HOUR_S:.4f} h; {remedy}")
        return event

    def _index(self, name: str) -> int:
        if (name := body(name).name) not in (self.forces.centre, *self.forces.perturbers):
            raise InputError(f"{name} is not in the force model; add it to the perturbers")
        return self._names.index(name)


def _record(body: Body, forces: ForceModel) -> tuple[float, ...]:
    degree = 1 if body.name in forces.gravity_fields else forces.zonals.get(body.name, 1)
    zonals = (*body.zonals[: degree - 1], 0.0, 0.0, 0.0)[:3]
    floor_km = body.radius_km + (RE_ENTRY_KM if body.name == "earth" and forces.drag_m2 else 0.0)
    return body.mu_km3_s2, body.radius_km, floor_km, *zonals, *body.pole


def _partials(motion: Floats) -> Floats:
    if motion.shape[-1] < ROWS:
        raise InputError("the transition matrix was not integrated; pass transition=True")
    return motion[..., PARTIALS:]
