"""Steering by the velocity to be gained (Battin 4.9)."""

from flightsw.language import Vector, cross, dot, norm, routine, sqrt, unit
from flightsw.navigation.rocket import EXHAUST_M_S
from flightsw.quantities import Real, RealVector


@routine
def circular_velocity(mu: Real, position: RealVector, pole: RealVector) -> RealVector:
    """The velocity of a circular orbit through a position, about a unit vector (4.43)."""
    distance = norm(position)
    return cross(pole, position) * (sqrt(mu / distance) / distance)


@routine
def cross_product_steering(to_gain: Vector, drift: Vector, acceleration: float) -> Vector:
    """The direction of thrust that shrinks the velocity to be gained without turning it (4.39).

    `drift` is the book's b, the rate at which that velocity would change with no thrust. An engine
    too weak to cancel its part across still spends some of its thrust on the rest.
    """
    along = to_gain / norm(to_gain)
    across = drift - dot(along, drift) * along
    squared = acceleration * acceleration
    return unit(across + sqrt(max(squared - dot(across, across), squared / 4)) * along)


@routine
def time_to_gain(speed: float, acceleration: float) -> float:
    """Seconds of steady thrust that give a speed, as the mass falls.

    Padé's fraction for the exponential costs a fifth as much, and is exact as cutoff nears.
    """
    u = speed * (1 / EXHAUST_M_S.value)
    return speed / (acceleration * (1 + u * (0.5 + u * (1 / 12))))
