"""One-way flights between planets: conics about the Sun, from centre to centre (Battin 5.2)."""

import calendar
import math
import os
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hw_model.errors import InputError
from sim import truth
from sim.astro.checks import positive, within
from sim.astro.lambert import lambert
from sim.common.arrays import Floats
from sim.common.units import AU_KM, DAY_S
from sim.results.designs import TransferJson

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

    def to_json(self) -> TransferJson:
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
        if np.isnan(speeds).all():
            raise InputError("no point of the porkchop has a transfer; try other days of flight")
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
    from sim.astro.lambert_kernel import excess_speeds

    origins = sky.state(origin, "sun", departures * DAY_S)
    targets = sky.state(target, "sun", arrivals_s.ravel()).reshape(*arrivals_s.shape, 6)
    leaving, arriving = excess_speeds(_SUN_MU, origins, targets, flights * DAY_S, ECLIPTIC_POLE)
    return Porkchop(origin, target, sky.epoch, departures, flights, leaving, arriving)


def synodic_days(origin: str, target: str) -> float:
    """From one window to the next; between a planet and itself, its year."""
    first, second = (1 / _period_days(_distance_km(name)) for name in (origin, target))
    return 1 / (abs(first - second) or first)


def usual_days(origin: str, target: str) -> tuple[float, float]:
    """Times of flight that hold the cheap transfers, on either side of Hohmann's."""
    hohmann_days = _period_days((_distance_km(origin) + _distance_km(target)) / 2) / 2
    return round(0.4 * hohmann_days), round(1.7 * hohmann_days)


def window(origin: str, target: str, year: int, *, ephemeris: EphemerisFile = None) -> Transfer:
    """The transfer that leaves most slowly in a year, at noon and for a whole number of days."""
    if planet(origin) == planet(target):
        raise InputError(f"a window is between two planets; name another than {planet(origin)}")
    start = epoch_of(f"{int(within(year, 1, 9998, 'the year')):04}-01-01T12:00")
    flights = np.unique(np.linspace(*usual_days(origin, target), 400).round())

    def cheapest(first: int, last: float) -> tuple[truth.Epoch, float]:
        departures = np.arange(first, last)
        return porkchop(origin, target, start, departures, flights, ephemeris=ephemeris).cheapest

    # A year that has only the skirt of a window is cheapest at its edge, or far from the best day.
    length, half = 365 + calendar.isleap(year), round(synodic_days(origin, target) / 2)
    departure, days = cheapest(0, length)
    day = round(departure.seconds_since(start) / DAY_S)
    best = cheapest(day - half, day + half)[0]
    if abs(best.jd - departure.jd) > (0 if day in (0, length - 1) else half / 4):
        raise InputError(
            f"{year} has no window from {planet(origin)} to {planet(target)};"
            f" the nearest is about {best.iso()[:10]}"
        )
    return transfer(origin, target, departure, days, ephemeris=ephemeris)


def _distance_km(name: str) -> float:
    return truth.body(planet(name)).mean_distance_km


def _period_days(axis_km: float) -> float:
    return truth.Elements(axis_km, 0.0).period_s(_SUN_MU) / DAY_S


def planet(name: str) -> str:
    if (body := truth.body(name)).primary != "sun":
        remedy = "use `design free-return`" if body.name == "moon" else "name a planet"
        raise InputError(f"{body.name} is not a planet; {remedy}")
    return body.name


def epoch_of(date: Date) -> truth.Epoch:
    return truth.Epoch.parse(date) if isinstance(date, str) else date
