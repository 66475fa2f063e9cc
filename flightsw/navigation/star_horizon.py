"""The elevation of a star above a body's near limb (Battin 7.2)."""

from flightsw.language import Vector, asin, atan2, dot, norm, routine, sqrt
from flightsw.quantities import Angle, Direction


@routine
def star_elevation(
    to_body: Vector, star: Direction, radius: float
) -> tuple[Angle, Direction, float]:
    """The angle, the direction in which moving raises it, and the metres that raise it a radian.

    That direction is the vertical at the limb, and that length is the distance to the limb.
    A radius of zero gives the angle from the centre, and a negative one that from the far limb.
    """
    distance = norm(to_body)
    down: Direction = to_body / distance
    cosine = dot(down, star)
    limb_sine = radius / distance
    elevation: Angle = atan2(norm(star - cosine * down), cosine) - asin(limb_sine)
    return elevation, limb_vertical(down, star, limb_sine), distance * sqrt(1 - limb_sine**2)


@routine
def limb_vertical(down: Direction, star: Direction, limb_sine: float) -> Direction:
    """At the point of the limb below a star, given the sine of the body's half angle."""
    across: Direction = star - dot(down, star) * down
    return sqrt(1 - limb_sine**2) / norm(across) * across - limb_sine * down
