"""The world as it really is, in km and seconds, on ICRF axes and in TDB.

Numba is imported only when something is first computed, so checking a scenario stays quick.
"""

from sim.truth._dates import SCALES
from sim.truth.bodies import BODIES, Body, body
from sim.truth.burn import Burn
from sim.truth.conics import Elements, kepler
from sim.truth.ephemeris import Ephemeris
from sim.truth.epoch import Epoch
from sim.truth.forces import ForceModel
from sim.truth.propagator import Arc, Event, Propagator, Track
from sim.truth.stars import STARS, Star, catalogue, star, usual_star_name
from sim.truth.surfaces import surface_state

__all__ = [
    "BODIES",
    "SCALES",
    "STARS",
    "Arc",
    "Body",
    "Burn",
    "Elements",
    "Ephemeris",
    "Epoch",
    "Event",
    "ForceModel",
    "Propagator",
    "Star",
    "Track",
    "body",
    "catalogue",
    "kepler",
    "star",
    "surface_state",
    "usual_star_name",
]
