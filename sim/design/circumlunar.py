"""Around the Moon and back into the atmosphere, with no thrust (Battin 5.5, 5.6 and 6.6).

The unknowns are the time of perilune and the hyperbola there, from which the path is followed back
to injection and on to entry. They are found three times, each from the last: with the Moon's
sphere of influence as a point, with conics patched on that sphere, and in the full force model.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hw_model.errors import RunError
from sim import truth
from sim.astro import geometry
from sim.astro.checks import within
from sim.astro.conics import (
    eccentricity_vector,
    inverse_axis,
    periapsis_to_radius_s,
    since_periapsis_s,
)
from sim.astro.hyperbolas import PARKING_KM, Hyperbola
from sim.common.arrays import Floats
from sim.common.units import DAY_S, HOUR_S
from sim.design.solving import find_root
from sim.design.transfers import Date, EphemerisFile, epoch_of
from sim.results.designs import FreeReturnJson

ENTRY_KM = 122.0
FORCES = truth.ForceModel("earth", ("moon", "sun"), {"earth": 2})

_EARTH, _MOON = truth.body("earth"), truth.body("moon")
_MU = _EARTH.mu_km3_s2
_LONGEST_S = 8 * DAY_S
"""Of the way out, or the way back."""
_TIME_SCALE_S = 1e5
_TOLERANCE = 1e-9


class TimedState(NamedTuple):
    time_s: float
    state: Floats
    """About the Earth."""


@dataclass(frozen=True, eq=False)
class FreeReturn:
    departure: truth.Epoch
    ephemeris: EphemerisFile
    injection: TimedState
    perilune: TimedState
    entry: TimedState
    flyby: Hyperbola
    conics: "FreeReturn | None" = None
    """The patched conics from which it was refined."""

    def to_json(self) -> FreeReturnJson:
        out, back = (
            truth.Elements.from_state(_MU, end.state) for end in (self.injection, self.entry)
        )
        burnout_km_s, entry = math.hypot(*self.injection.state[3:]), self.entry.state
        data: FreeReturnJson = {
            "depart": self.departure.iso(),
            "state": self.injection.state.tolist(),
            "burnout_m_s": 1000 * burnout_km_s,
            "injection_m_s": 1000 * (burnout_km_s - math.sqrt(_MU / out.periapsis_km)),
            "inclination_deg": math.degrees(out.inclination_rad),
            "perilune_h": self.perilune.time_s / HOUR_S,
            "perilune_km": self.flyby.altitude_km,
            "entry_h": self.entry.time_s / HOUR_S,
            "entry_m_s": 1000 * math.hypot(*entry[3:]),
            "entry_angle_deg": 90 - math.degrees(geometry.angle_rad(entry[:3], entry[3:])),
            "return_inclination_deg": math.degrees(back.inclination_rad),
        }
        return {**data, "conics": self.conics.to_json()} if self.conics else data


class End(NamedTuple):
    """What is asked of the conic about the Earth at injection or at entry."""

    way: int
    """In time from perilune: −1 or 1."""
    radius_km: float
    climb_rad: float
    inclination_rad: float
    side: float = 1.0
    """Which of the two planes of that inclination."""

    def momentum(self, to_moon: Floats, alpha: float) -> Floats:
        roll_rad = self.side * geometry.roll_for(to_moon, _EARTH.pole, self.inclination_rad)
        speed = math.sqrt(_MU * abs(2 / self.radius_km - alpha))
        size = self.radius_km * speed * math.cos(self.climb_rad)
        return size * geometry.pole_of(to_moon, _EARTH.pole, roll_rad)

    def errors(self, state: Floats) -> list[float]:
        """In angular momentum, which unlike height and inclination is nearly linear."""
        to_moon = -eccentricity_vector(_MU, state)
        wanted = self.momentum(to_moon, inverse_axis(_MU, state))
        ratio = np.cross(state[:3], state[3:]) / math.hypot(*wanted)
        pole = geometry.unit(wanted)
        return [float(ratio @ pole) - 1, float(ratio @ np.cross(geometry.unit(to_moon), pole))]

    def seconds_ahead(self, state: Floats) -> float:
        before_s = periapsis_to_radius_s(_MU, state, self.radius_km) * (self.way > 0)
        return -since_periapsis_s(_MU, state) - before_s


_Follow = Callable[[truth.Ephemeris, TimedState, End], TimedState]


def free_return(
    depart: Date,
    *,
    altitude_km: float = 100.0,
    parking_km: float = PARKING_KM,
    inclination_deg: float = 32.5,
    return_inclination_deg: float = 32.5,
    entry_angle_deg: float = -6.5,
    ephemeris: EphemerisFile = None,
) -> FreeReturn:
    """From a level injection at this date, behind the Moon at this height, to entry 122 km up.

    The inclinations are to the equator; one that cannot reach the Moon gives way to the nearest
    that can. Of the two planes that have each, the one nearer to the Moon's own is taken.
    """
    perilune_km = _MOON.radius_km + within(altitude_km, 1, 20_000, "the height at the Moon, in km,")
    parking_km = within(parking_km, 100, 2_000, "the height of the parking orbit, in km,")
    entry_angle_deg = within(entry_angle_deg, -15, -2, "the entry angle, in degrees,")
    out_rad, back_rad = (
        math.radians(within(each, 0, 90, "an inclination, in degrees,"))
        for each in (inclination_deg, return_inclination_deg)
    )
    sky = truth.Ephemeris(epoch_of(depart), ephemeris)
    sky.require(FORCES.perturbers, "earth", -_LONGEST_S, 2 * _LONGEST_S)
    moon = sky.state("moon", "earth", 3 * DAY_S)
    side = math.copysign(1, geometry.roll_of(moon[:3], _EARTH.pole, np.cross(moon[:3], moon[3:])))
    ends = (
        End(-1, _EARTH.radius_km + parking_km, 0.0, out_rad, side),
        End(1, _EARTH.radius_km + ENTRY_KM, math.radians(entry_angle_deg), back_rad, side),
    )

    def path(unknowns: Floats, follow: _Follow, conics: FreeReturn | None = None) -> FreeReturn:
        time_s = float(unknowns[4]) * _TIME_SCALE_S
        flyby = Hyperbola(_MOON, unknowns[:3], perilune_km, float(unknowns[3]))
        perilune = TimedState(time_s, sky.state("moon", "earth", time_s) + flyby.periapsis_state)
        injection, entry = (follow(sky, perilune, end) for end in ends)
        return FreeReturn(sky.epoch, ephemeris, injection, perilune, entry, flyby, conics)

    def solution(guess: Floats, follow: _Follow) -> Floats:
        def errors(unknowns: Floats) -> Floats:
            trial = path(unknowns, follow)
            out, back = ends[0].errors(trial.injection.state), ends[1].errors(trial.entry.state)
            return np.array([*out, *back, trial.injection.time_s / _TIME_SCALE_S])

        return _found(find_root(errors, guess, _TOLERANCE))

    patched = solution(_first_guess(sky, ends, perilune_km), by_conics)
    return path(solution(patched, by_integration), by_integration, path(patched, by_conics))


def _first_guess(sky: truth.Ephemeris, ends: tuple[End, End], perilune_km: float) -> Floats:
    """Two conics through the Moon's centre, whose velocities its pull can turn into each other."""

    def meeting(unknowns: Floats) -> tuple[Hyperbola, Floats]:
        *radial_km_s, time = unknowns.tolist()
        moon = sky.state("moon", "earth", time * _TIME_SCALE_S)
        place, distance_km = moon[:3], math.hypot(*moon[:3])
        before, after = (
            radial * place / distance_km + np.cross(end.momentum(place, 0), place) / distance_km**2
            for radial, end in zip(radial_km_s, ends, strict=True)
        )
        flyby = Hyperbola.between(_MOON, before - moon[3:], after - moon[3:])
        return flyby, np.array(
            [
                math.dist(before, moon[3:]) - math.dist(after, moon[3:]),
                math.log(flyby.periapsis_km / perilune_km),
                since_periapsis_s(_MU, np.append(place, before)) / _TIME_SCALE_S - time,
            ]
        )

    unknowns = _found(find_root(lambda each: meeting(each)[1], np.array([0.7, -0.7, 2.8]), 1e-6))
    flyby = meeting(unknowns)[0]
    return np.array([*flyby.v_inf_km_s, flyby.roll_rad, unknowns[2]])


def by_conics(sky: truth.Ephemeris, perilune: TimedState, end: End) -> TimedState:
    local, mu = perilune.state - sky.state("moon", "earth", perilune.time_s), _MOON.mu_km3_s2
    inside_s = end.way * periapsis_to_radius_s(mu, local, _MOON.influence_km)
    time_s = perilune.time_s + inside_s
    state = truth.kepler(mu, local, inside_s) + sky.state("moon", "earth", time_s)
    outside_s = end.seconds_ahead(state)
    return TimedState(time_s + outside_s, truth.kepler(_MU, state, outside_s))


def by_integration(sky: truth.Ephemeris, perilune: TimedState, end: End) -> TimedState:
    fly = truth.Propagator(FORCES, sky).propagate
    # Inside the Earth its oblateness would throw a poor trial anywhere: stop at the surface.
    times_s = perilune.time_s, perilune.time_s + end.way * _LONGEST_S
    arc = fly(perilune.state, *times_s, until_surface=True, until_periapsis="earth")
    for _ in range(2 if end.way > 0 else 0):  # Back from perigee to the top of the air.
        arc = fly(arc.state, arc.time_s, arc.time_s + end.seconds_ahead(arc.state))
    return TimedState(arc.time_s + end.seconds_ahead(arc.state), arc.state)


def _found(unknowns: Floats | None) -> Floats:
    if unknowns is None:
        raise RunError(
            "no free return was found with these heights and inclinations at this date;"
            " try a lower pass of the Moon, or inclinations from 30° to 60°"
        )
    return unknowns
