"""Lambert's problem in universal form (Battin 3.5), for less than one revolution."""

import math

from flightsw.language import dot, norm, routine, sqrt, vector
from flightsw.navigation.kepler import stumpff
from flightsw.quantities import Real, RealVector

_MAX_ITERATIONS = 40
_TOLERANCE = 2.0**-19
"""Of the time of flight. The velocity is then at least as good."""
_FASTEST, _SLOWEST = -100.0, 4 * math.pi**2
"""The bounds of z: a hyperbola that is all but straight, and a whole revolution."""
_LEAST_SPREAD = 2.0**-14
"""Of 1 + cos θ: within 0.6° of half a revolution, the plane of the transfer is not known."""


@routine
def lambert(
    mu: Real,
    position: RealVector,
    heading: RealVector,
    target: RealVector,
    time_s: Real,
    z: Real,
    slope: Real,
) -> tuple[bool, RealVector, Real, Real]:
    """Whether a conic reaches the target in that time, and its velocity at the position.

    It goes round in the sense of `heading`. The search begins at z, the square of the change of
    eccentric anomaly, with a guess of how √μ t changes with z; zeros will do. Both are returned,
    and with those of a moment ago it takes one or two trials.
    """
    r1 = norm(position)
    r2 = norm(target)
    along = dot(position, target)
    if time_s <= 0 or r1 * r2 + along <= _LEAST_SPREAD * r1 * r2:
        return False, vector(0.0, 0.0, 0.0), z, slope
    a: Real = sqrt(r1 * r2 + along)
    if r1 * r1 * dot(target, heading) < along * dot(position, heading):
        a = -a
    solved, y, z, slope = _search(r1 + r2, a, sqrt(mu) * time_s, z, slope)
    if not solved:
        return False, vector(0.0, 0.0, 0.0), z, slope
    return True, (target + (y / r1 - 1) * position) * (sqrt(mu / y) / a), z, slope


@routine
def _search(radii: Real, a: Real, tau: Real, z: Real, slope: Real) -> tuple[bool, Real, Real, Real]:
    """Secant steps to τ = (y/C)^(3/2) S + A√y, and bisection where they leave the bracket."""
    low: Real = _FASTEST
    high: Real = _SLOWEST
    last_z: Real = z
    last_excess: Real = 0.0
    for _ in range(_MAX_ITERATIONS):
        c, s = stumpff(z)
        root_c = sqrt(c)
        y: Real = radii + a * (z * s - 1) / root_c
        excess: Real = -tau
        if y > 0:
            excess += sqrt(y) * (y * s / (c * root_c) + a)
        if abs(excess) <= _TOLERANCE * tau:
            return True, y, z, slope
        if z != last_z:
            slope = (excess - last_excess) / (z - last_z)
        if excess > 0:
            high = z
        else:
            low = z
        last_z, last_excess = z, excess
        if slope > 0:
            z -= excess / slope
        if not low < z < high:
            z = (low + high) / 2
    # On a short arc rounding may keep the time from coming nearer than this.
    return abs(excess) <= 256 * _TOLERANCE * tau, y, z, slope
