"""Gravity beyond that of the central body as a point, and the gradient of gravity."""

from flightsw.language import Matrix, Time, Vector, dot, identity, norm, outer, routine, zeros
from flightsw.navigation.bodies import BODIES, body_position
from flightsw.quantities import Direction


@routine
def gravity_difference(mu: float, base: Vector, offset: Vector) -> Vector:
    """The pull of a point mass at base + offset from it, less its pull at base (Battin 6.1).

    The book's f(q) spares us the subtraction of two nearly equal vectors.
    """
    moved = base + offset
    base_squared = dot(base, base)
    distance = norm(moved)
    cube = distance**3
    q = dot(offset, base + moved) / base_squared
    f = q * (3 + q * (3 + q)) / (1 + cube / (base_squared * norm(base)))
    return mu / cube * (f * base - offset)


@routine
def gravity_gradient(mu: float, position: Vector) -> Matrix:
    """G of Battin 6.5: how the pull of a point mass changes with position."""
    distance = norm(position)
    strength = mu / distance**3
    return outer(3 * strength / distance**2 * position, position) - strength * identity(3)


@routine
def oblateness(body: int, position: Vector) -> Vector:
    """The pull of a body's zonal harmonics, from the slopes of the Legendre polynomials."""
    distance = norm(position)
    up: Direction = position / distance
    sine = dot(up, BODIES[body].pole)
    ratio = BODIES[body].radius / distance
    strength = BODIES[body].mu / distance**2 * ratio
    last_slope = 1.0
    slope: float = 3 * sine
    pull: Vector = zeros(3)
    for n in range(2, BODIES[body].degree + 1):
        next_slope = ((2 * n + 1) * (sine * slope) - (n + 1) * last_slope) / n
        strength = strength * ratio
        pull += (
            strength * BODIES[body].zonals[n - 2] * (next_slope * up - slope * BODIES[body].pole)
        )
        last_slope = slope
        slope = next_slope
    return pull


@routine
def disturbance(centre: int, position: Vector, time: Time) -> tuple[Vector, Matrix]:
    """The disturbing acceleration at a position about a centre, and the whole gradient there."""
    pull: Vector = zeros(3)
    if BODIES[centre].degree >= 2:
        pull = oblateness(centre, position)
    gradient = gravity_gradient(BODIES[centre].mu, position)
    centre_position = body_position(centre, time)
    for body in range(len(BODIES)):
        if body != centre and BODIES[body].attracts:
            from_body = centre_position - body_position(body, time)
            pull += gravity_difference(BODIES[body].mu, from_body, position)
            gradient += gravity_gradient(BODIES[body].mu, from_body + position)
    return pull, gradient


@routine
def gravity(centre: int, position: Vector, time: Time) -> tuple[Vector, Matrix]:
    """The whole acceleration at a position about a centre, and its gradient."""
    pull, gradient = disturbance(centre, position, time)
    return pull - BODIES[centre].mu / norm(position) ** 3 * position, gradient
