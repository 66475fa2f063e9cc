"""The bodies that pull or are sighted, and where they are: short polynomials from the ground.

Flight code names a body by its row in `BODIES`. Row 0 is the origin, the mission's centre.
"""

from typing import Annotated

from flightsw.language import Format, Matrix, Row, Table, Time, Vector, atomic, zeros
from flightsw.quantities import Axis, Constant, Real, RealVector
from hw_model.devices.wiring import Body

ORIGIN = 0
PATH_TERMS = 8
MAX_ZONALS = 3
BOUNDLESS_M = 2.0**50
"""The sphere of influence of the Sun."""

_Zonals = Annotated[Vector, Format(shape=(MAX_ZONALS,), name="zonals", group="tables")]
_Coefficients = Annotated[Matrix, Format(shape=(PATH_TERMS, 3), name="path", group="tables")]


class CelestialBody(Row):
    name: Body
    attracts: bool
    """Whether its gravity is counted; if not, it is here only to be sighted."""
    mu: Constant
    radius: Constant
    influence: Constant
    """The radius of its sphere of influence."""
    degree: int
    """Of its last zonal harmonic; below 2 if it has none."""
    zonals: _Zonals
    """J₂, J₃, J₄."""
    pole: Axis
    horizon_variance: Constant
    """Of the height of its limb, in m²."""
    first_path: int
    paths: int
    """Its rows of `PATHS`, which follow one another from time zero."""
    span_s: Constant


class Path(Row):
    """A body's position from the origin over one span, in powers of a time from −1 to 1."""

    coefficients: _Coefficients


BODIES = Table("bodies", CelestialBody)
PATHS = Table("paths", Path)


@atomic
def _span(body: int, time: Time) -> tuple[int, Real]:
    """The row of `PATHS` that holds a time, and where the time is within it."""
    spans: Real = time / BODIES[body].span_s
    span = min(int(spans), BODIES[body].paths - 1)
    return BODIES[body].first_path + span, 2 * (spans - span) - 1


@atomic
def body_position(body: int, time: Time) -> RealVector:
    """From the origin."""
    if body == ORIGIN:
        return zeros(3)
    path, x = _span(body, time)
    position: RealVector = PATHS[path].coefficients[PATH_TERMS - 1]
    for k in range(PATH_TERMS - 2, -1, -1):
        position = position * x + PATHS[path].coefficients[k]
    return position


@atomic
def body_velocity(body: int, time: Time) -> RealVector:
    """Relative to the origin."""
    if body == ORIGIN:
        return zeros(3)
    path, x = _span(body, time)
    slope: RealVector = zeros(3)
    for k in range(PATH_TERMS - 1, 0, -1):
        slope = slope * x + k * PATHS[path].coefficients[k]
    return slope * (2 / BODIES[body].span_s)
