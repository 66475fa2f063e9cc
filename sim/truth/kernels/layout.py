"""What Python and the compiled code agree on."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from sim.common.arrays import Floats, Records

NODES = 8

# The motion is two planes of rows. Rows 0 to 2 are the position, whose rate is the velocity.
VALUE, RATE = range(2)
SENSED = 3  # three rows, whose rate is the velocity that the thrust has added
SPEED = 6  # its rate is the length of that velocity's path; value over rate places the centroid
MASS = 7  # its rate is the mass
PARTIALS = 8  # 3 × 6 rows: the position's derivatives by the initial state
ROWS = PARTIALS + 18


class Stop(IntEnum):
    """Why a flight ended."""

    ARRIVED = 0
    SURFACE = 1
    PERIAPSIS = 2
    PROPELLANT = 3
    STALLED = 4


KNOT_S = 10_800.0
"""Between the times at which a body's axes are tabulated."""
TURNING = np.dtype(
    [(name, np.float64) for name in ("spin", "mu", "radius")]
    + [(name, np.int64) for name in ("degree", "first_term")]
)
"""A body's spin, or zero if no force needs its axes; and its field, if `degree` is not zero."""
TERM = np.dtype(
    [(name, np.float64) for name in ("last", "before_last")]
    + [(name, np.float64, 3) for name in ("by_cosine", "by_sine")]
)
"""A solid harmonic: the weights of the two before it, and what its two parts add to the pull."""


class Effects(NamedTuple):
    """Gravity fields, sunlight pressure and drag."""

    sunlight: float
    """Its force times the square of the distance from the Sun, in kg km³/s²."""
    drag_m2: float
    sun: int
    earth: int
    """Their places among the bodies."""
    turning: Records
    terms: Records
    first_knot: int
    knots: Floats
    """By body and knot, its axes without its mean spin."""
    axes: Floats
    rates: Floats
    earth_rates: Floats
    pushes: Floats
    """Those four are scratch, for the nodes of one step."""
