"""The world as it really is, in km and seconds, on ICRF axes and in TDB.

Numba is imported only when something is first computed, so checking a scenario stays quick.
"""

from sim.truth.bodies import BODIES, Body, body
from sim.truth.burn import Burn
from sim.truth.conics import Elements, kepler
from sim.truth.dates import SCALES as SCALES
from sim.truth.ephemeris import Ephemeris
from sim.truth.epoch import Epoch
from sim.truth.forces import ForceModel
from sim.truth.gravity_field import GravityField
from sim.truth.orientation import body_axes as body_axes
from sim.truth.propagator import Arc, Event, Propagator, Track
from sim.truth.stars import STARS, Star, star
from sim.truth.stars import catalogue as catalogue
from sim.truth.stars import usual_star_name as usual_star_name
from sim.truth.surfaces import surface_state as surface_state

__all__ = [
    "BODIES",
    "STARS",
    "Arc",
    "Body",
    "Burn",
    "Elements",
    "Ephemeris",
    "Epoch",
    "Event",
    "ForceModel",
    "GravityField",
    "Propagator",
    "Star",
    "Track",
    "body",
    "kepler",
    "star",
]
