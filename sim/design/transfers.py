"""One-way flights between planets: conics about the Sun, from centre to centre (Battin 5.2)."""

import math
import os
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hw_model.errors import InputError
from sim import truth
from sim.design.checks import Floats, positive
from sim.design.lambert import lambert

AU_KM = 149_597_870.7
DAY_S = 86_400.0
MAX_GRID_POINTS = 4_000_000

_OBLIQUITY_RAD = math.radians(23.4392911)
ECLIPTIC_POLE = np.array([0.0, -math.sin(_OBLIQUITY_RAD), math.cos(_OBLIQUITY_RAD)])

Date = str | truth.Epoch
EphemerisFile = str | os.PathLike[str] | None

_SUN_MU = truth.body("sun").mu_km3_s2


@dataclass(frozen=True, eq=False)
class Transfer:
    origin: str
    target: str
    departure: truth.Epoch
    days: float
    state: Floats
    """At departure, about the Sun, in km and km/s."""
    v_inf_departure_km_s: Floats
    v_inf_arrival_km_s: Floats
    """The velocities relative to the two planets."""

    @property
    def semi_major_axis_au(self) -> float:
        return truth.Elements.from_state(_SUN_MU, self.state).semi_major_axis_km / AU_KM

    def to_json(self) -> dict[str, Any]:
        return {
            "origin": self.origin,
            "target": self.target,
            "depart": self.departure.iso(),
            "arrive": self.departure.after(self.days * DAY_S).iso(),
            "days": self.days,
            "v_inf_departure_m_s": 1000 * math.hypot(*self.v_inf_departure_km_s),
            "v_inf_arrival_m_s": 1000 * math.hypot(*self.v_inf_arrival_km_s),
            "semi_major_axis_au": self.semi_major_axis_au,
        }


def transfer(
    origin: str,
    target: str,
    depart: Date,
    days: float,
    *,
    revolutions: int = 0,
    ephemeris: EphemerisFile = None,
) -> Transfer:
    """The prograde conic; with whole revolutions, the one of two that leaves more slowly."""
    origin, target = planet(origin), planet(target)
    sky = truth.Ephemeris(epoch_of(depart), ephemeris)
    found = legs(sky, origin, target, 0.0, positive(days, "the days of flight"), revolutions)
    return min(found, key=lambda each: math.hypot(*each.v_inf_departure_km_s))


def legs(
    sky: truth.Ephemeris, origin: str, target: str, start_days: float, days: float, revolutions: int
) -> list[Transfer]:
    """Each conic that leaves so many days after the ephemeris's epoch."""
    start = sky.state(origin, "sun", start_days * DAY_S)
    end = sky.state(target, "sun", (start_days + days) * DAY_S)
    departure = sky.epoch.after(start_days * DAY_S)
    return [
        Transfer(
            origin,
            target,
            departure,
            days,
            np.concatenate([start[:3], each.v1_km_s]),
            each.v1_km_s - start[3:],
            each.v2_km_s - end[3:],
        )
        for each in lambert(
            _SUN_MU, start[:3], end[:3], days * DAY_S, revolutions, pole=ECLIPTIC_POLE
        )
    ]


@dataclass(frozen=True, eq=False)
class Porkchop:
    """Speeds by departure (rows) and time of flight (columns); NaN where there is no plane."""

    origin: str
    target: str
    epoch: truth.Epoch
    departures_days: Floats
    """After the epoch."""
    flights_days: Floats
    v_inf_departure_km_s: Floats
    v_inf_arrival_km_s: Floats

    @property
    def cheapest(self) -> tuple[truth.Epoch, float]:
        """The departure and the days of flight with the least speed of departure."""
        speeds = self.v_inf_departure_km_s
        row, column = np.unravel_index(np.nanargmin(speeds), speeds.shape)
        return self.epoch.after(self.departures_days[row] * DAY_S), float(self.flights_days[column])


def porkchop(
    origin: str,
    target: str,
    epoch: Date,
    departures_days: ArrayLike,
    flights_days: ArrayLike,
    *,
    ephemeris: EphemerisFile = None,
) -> Porkchop:
    """Every transfer of less than a revolution on a grid of departures and times of flight."""
    origin, target = planet(origin), planet(target)
    departures, flights = (
        np.array(each, float).ravel() for each in (departures_days, flights_days)
    )
    if not 0 < (points := departures.size * flights.size) <= MAX_GRID_POINTS:
        raise InputError(f"a porkchop has 1 to {MAX_GRID_POINTS:,} points, not {points:,}")
    positive(flights.min(), "the days of flight")
    sky = truth.Ephemeris(epoch_of(epoch), ephemeris)
    arrivals_s = (departures[:, np.newaxis] + flights) * DAY_S
    sky.require([origin, target], "sun", departures.min() * DAY_S, arrivals_s.max())
    from sim.design._lambert import excess_speeds

    origins = sky.state(origin, "sun", departures * DAY_S)
    targets = sky.state(target, "sun", arrivals_s.ravel()).reshape(*arrivals_s.shape, 6)
    leaving, arriving = excess_speeds(_SUN_MU, origins, targets, flights * DAY_S, ECLIPTIC_POLE)
    return Porkchop(origin, target, sky.epoch, departures, flights, leaving, arriving)


def planet(name: str) -> str:
    if (body := truth.body(name)).primary != "sun":
        remedy = "use `design free-return`" if body.name == "moon" else "name a planet"
        raise InputError(f"{body.name} is not a planet; {remedy}")
    return body.name


def epoch_of(date: Date) -> truth.Epoch:
    return truth.Epoch.parse(date) if isinstance(date, str) else date
