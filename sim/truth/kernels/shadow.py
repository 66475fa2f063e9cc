"""How much of the Sun's disc a body hides. Both are taken as even, flat discs on the sky."""

import math

from hw_model.jit import called
from sim.common.arrays import Vector
from sim.truth.kernels.vectors import cross, dot, length


@called
def discs(to_sun: Vector, sun_km: float, to_body: Vector, body_km: float) -> Vector:
    """The angular radii of the Sun and of the body, and the angle between their centres."""
    sun_distance_km, body_distance_km = length(to_sun), length(to_body)
    sun = math.asin(min(sun_km / sun_distance_km, 1.0))
    if body_distance_km >= sun_distance_km:
        return sun, 0.0, math.pi
    apart = math.atan2(length(cross(to_sun, to_body)), dot(to_sun, to_body))
    return sun, math.asin(min(body_km / body_distance_km, 1.0)), apart


@called
def contacts(sun: float, body: float, apart: float) -> int:
    """0 in full light, 1 in the penumbra, and 2 when one disc is within the other."""
    return int(apart < sun + body) + int(apart <= abs(sun - body))


@called
def lit_share(sun: float, body: float, apart: float) -> float:
    phase = contacts(sun, body, apart)
    if phase != 1:
        return max(0.0, 1.0 - (body / sun) ** 2) if phase else 1.0
    to_chord = ((apart - body) * (apart + body) + sun * sun) / (2.0 * apart)
    half_chord = math.sqrt(max(sun * sun - to_chord * to_chord, 0.0))
    sectors = sun * sun * math.atan2(half_chord, to_chord)
    sectors += body * body * math.atan2(half_chord, apart - to_chord)
    return 1.0 - (sectors - apart * half_chord) / (math.pi * sun * sun)
