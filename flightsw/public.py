"""What a user's flight program may import from ours, and replace. See docs/api.md.

These names and signatures are kept. The modules behind them are rearranged as we need.
"""

from flightsw.guidance.fixed_arrival import velocity_correction
from flightsw.navigation.bodies import BODIES
from flightsw.navigation.encke import PROCESS_NOISE_M2_S3
from flightsw.navigation.filter import INJECTION
from flightsw.navigation.gravity import gravity, oblateness
from flightsw.navigation.kepler import kepler
from flightsw.navigation.measurements import STARS, expect, expected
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
from flightsw.navigation.state import estimate, position_from
from flightsw.programs.moon import PROGRAM as MOON
from flightsw.programs.own_estimator import estimator
from flightsw.quantities import Angle, Direction, Position, Real, RealVector, Velocity
from flightsw.sequencing.midcourse import NAVIGATION
from flightsw.sequencing.plan import PLAN

__all__ = [
    "BODIES",
    "EXHAUST_M_S",
    "FLOW_KG_S",
    "FULL_MASS_KG",
    "INJECTION",
    "MOON",
    "NAVIGATION",
    "PLAN",
    "PROCESS_NOISE_M2_S3",
    "PROPELLANT_KG",
    "STARS",
    "Angle",
    "Direction",
    "Position",
    "Real",
    "RealVector",
    "Velocity",
    "burn_duration",
    "burn_effect",
    "estimate",
    "estimator",
    "expect",
    "expected",
    "gravity",
    "kepler",
    "oblateness",
    "position_from",
    "star_elevation",
    "tanks",
    "velocity_correction",
]
