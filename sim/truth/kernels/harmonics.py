"""The pull of a gravity field's harmonics, by Cunningham's recursion, which holds at the poles."""

import math

from hw_model.jit import called
from sim.common.arrays import Records, Vector

_NEGLIGIBLE = 1e-12
_DEEPEST_RADII = 0.99


@called
def felt_degree(field: Records, distance_km: float, share: float) -> int:
    """The highest degree that the distance has not weakened to that share."""
    fading = math.log(distance_km / field["radius"])
    if fading * field["degree"] <= -math.log(share):
        return int(field["degree"])
    return int(-math.log(share) / fading)


@called
def field_pull(field: Records, terms: Records, position: Vector) -> Vector:
    """In the body's own axes, and without the point mass."""
    distance_km = math.sqrt(position[0] ** 2 + position[1] ** 2 + position[2] ** 2)
    # The series diverges underground, where only a trial step goes.
    ratio = min(field["radius"] / distance_km, 1.0 / _DEEPEST_RADII)
    scale = ratio / distance_km
    x, y, z = scale * position[0], scale * position[1], scale * position[2]
    highest = felt_degree(field, distance_km, _NEGLIGIBLE) + 1
    ax = ay = az = 0.0
    first_cosine, first_sine = ratio, 0.0
    for m in range(highest + 1):
        row = field["first_term"] + m * (field["degree"] + 2)
        if m:
            gain = terms[row + m]["last"]
            first_cosine, first_sine = (
                gain * (x * first_cosine - y * first_sine),
                gain * (x * first_sine + y * first_cosine),
            )
        cosine, sine, last_cosine, last_sine = first_cosine, first_sine, 0.0, 0.0
        for n in range(m, highest + 1):
            term = terms[row + n]
            if n > m:
                near, far = term["last"] * z, term["before_last"] * ratio * ratio
                cosine, last_cosine = near * cosine - far * last_cosine, cosine
                sine, last_sine = near * sine - far * last_sine, sine
            by_cosine, by_sine = term["by_cosine"], term["by_sine"]
            ax += by_cosine[0] * cosine + by_sine[0] * sine
            ay += by_cosine[1] * cosine + by_sine[1] * sine
            az += by_cosine[2] * cosine + by_sine[2] * sine
    size = field["mu"] / field["radius"] ** 2
    return size * ax, size * ay, size * az
