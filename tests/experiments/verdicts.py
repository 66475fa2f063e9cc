"""How often flights warn: when all is well, with a biased sextant, and when guidance is lost."""

from typing import NamedTuple

import numpy as np

import sim
from sim.analysis import covariance
from sim.campaign import montecarlo
from sim.forecast.sky import Sky
from sim.ground.reference import Reference

BIASED = {"faults": [{"kind": "sextant-bias", "at_s": 0, "bias_rad": 0.0005}]}

_SIGMAS = {"position_km": [1, 1, 1], "velocity_m_s": [1, 1, 1]}


def low_orbit(hours, burns_h=(), **sections):
    """A circle 500 km up, with a sighting every quarter of an hour."""
    mission = {"epoch": "2027-05-04 12:00 UTC", "centre": "earth", "target": "earth"}
    mission |= {"position_km": [6878.137, 0, 0], "velocity_km_s": [0, 4.7285, 5.9660]}
    table = {
        "name": "low-orbit",
        "mission": mission | {"arrival_h": hours},
        "forces": {"perturbers": ["moon", "sun"], "zonals": {"earth": 4}},
        "errors": {
            "injection": _SIGMAS,
            "sextant": {"angle_rad": 1e-4, "horizon_km": {"earth": 1.6}},
        },
        "burns": [{"at_h": at_h} for at_h in burns_h],
    }
    scenario = sim.load_scenario(table, sections)
    times_s = np.arange(900, 3600 * hours, 900.0)
    sky = Sky(Reference(scenario.as_assumed()), scenario.errors, times_s, margin_rad=0.1)
    stars = [each.name for each in scenario.catalogue[:20]]
    options = [sim.scenario.Sighting(at_s=0, body="earth", star=star) for star in stars]
    visible = sky.measure_each(options)[0]
    sightings = [
        {"at_s": at_s, "body": "earth", "star": stars[np.flatnonzero(seen)[n % seen.sum()]]}
        for n, (at_s, seen) in enumerate(zip(times_s.tolist(), visible, strict=True))
    ]
    return sim.load_scenario(scenario, {"sightings": sightings})


def orbit_keeping():
    """Five corrections in a day, which linear guidance cannot make across so many revolutions."""
    return low_orbit(24, (2, 6, 12, 18, 23.5))


class Misses(NamedTuple):
    forecast_km: float
    wide: int
    """How many flights missed by over ten times that, or did not arrive."""
    unwarned: int
    """How many of those had no warning that the flight itself gave."""
    most_used: float
    """The greatest share of the propellant that a flight used."""


def wide_misses(scenario, cases, **options):
    forecast, flown = covariance(scenario), montecarlo(scenario, cases, **options)
    wide = ~(flown.column("miss_km") <= 10 * forecast.miss_km)
    unwarned = wide & (flown.column("warnings") <= len(forecast.warnings))
    used = np.nanmax(flown.column("propellant_kg")) / flown.scenario.spacecraft.propellant_kg
    return Misses(forecast.miss_km, int(wide.sum()), int(unwarned.sum()), float(used))
