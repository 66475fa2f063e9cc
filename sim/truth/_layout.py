"""The numbers that Python and the compiled integrator exchange.

Compiled code takes these as constants, and naming hw_model.jit here puts this file in the digest
under which it is cached.
"""

# The motion is two planes of rows. Rows 0 to 2 are the position, whose rate is the velocity.
VALUE, RATE = range(2)
SENSED = 3  # three rows, whose rate is the velocity that the thrust has added
SPEED = 6  # its rate is the length of that velocity's path; value over rate places the centroid
MASS = 7  # its rate is the mass
PARTIALS = 8  # 3 × 6 rows: the position's derivatives by the initial state
ROWS = PARTIALS + 18

# Why a flight ended.
ARRIVED, SURFACE, PERIAPSIS, PROPELLANT, STALLED = range(5)
