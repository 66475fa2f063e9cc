"""What Python and the compiled code agree on."""

from enum import IntEnum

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


# Options of `jit`. Only compiled code may call an inner function, which may not allocate: without
# wrappers for Python and reference counts it compiles in half the time, and runs faster.
ENTRY: dict[str, object] = {"error_model": "numpy"}
INNER = ENTRY | {"no_cpython_wrapper": True, "_nrt": False}
