"""What a user's flight program may import from ours, and replace. See docs/api.md.

These names and signatures are kept. The modules behind them are rearranged as we need.
"""

from flightsw.guidance.fixed_arrival import velocity_correction
from flightsw.navigation.gravity import oblateness
from flightsw.navigation.kepler import kepler
from flightsw.navigation.rocket import (
    EXHAUST_M_S,
    FLOW_KG_S,
    FULL_MASS_KG,
    PROPELLANT_KG,
    burn_duration,
    burn_effect,
    tanks,
)
from flightsw.navigation.star_horizon import star_elevation
from flightsw.navigation.state import estimate
from flightsw.programs.moon import PROGRAM as MOON
from flightsw.quantities import Angle, Direction, Position, Real, RealVector, Velocity
from flightsw.sequencing.midcourse import NAVIGATION

__all__ = [
    "EXHAUST_M_S",
    "FLOW_KG_S",
    "FULL_MASS_KG",
    "MOON",
    "NAVIGATION",
    "PROPELLANT_KG",
    "Angle",
    "Direction",
    "Position",
    "Real",
    "RealVector",
    "Velocity",
    "burn_duration",
    "burn_effect",
    "estimate",
    "kepler",
    "oblateness",
    "star_elevation",
    "tanks",
    "velocity_correction",
]
