"""The elevation of a star above a body's near limb (Battin 7.2)."""

from flightsw.language import Vector, asin, atan2, dot, norm, routine, sqrt
from flightsw.quantities import Angle, Direction


@routine
def star_elevation(
    to_body: Vector, star: Direction, radius: float
) -> tuple[Angle, Direction, float]:
    """The angle, the direction in which moving raises it, and the metres that raise it a radian.

    That direction is the vertical at the limb, and that length is the distance to the limb.
    """
    distance = norm(to_body)
    down: Direction = to_body / distance
    cosine = dot(down, star)
    across: Direction = star - cosine * down
    sine = norm(across)
    limb_sine = radius / distance
    limb_cosine = sqrt(1 - limb_sine**2)
    vertical: Direction = limb_cosine / sine * across - limb_sine * down
    return atan2(sine, cosine) - asin(limb_sine), vertical, distance * limb_cosine
