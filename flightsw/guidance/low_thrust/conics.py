"""The few elements of the osculating orbit by which the phases are steered and ended."""

import math

from flightsw.language import Vector, atan2, cross, dot, norm, routine, sqrt


@routine
def reciprocal_axis(mu: float, position: Vector, velocity: Vector) -> float:
    """One over the semi-major axis, which unlike the axis passes smoothly through capture."""
    return 2 / norm(position) - dot(velocity, velocity) / mu


@routine
def speed_to_gain(mu: float, position: Vector, velocity: Vector, apoapsis: float) -> float:
    """The change of speed, along the velocity, that puts the apoapsis at a radius."""
    radius = norm(position)
    speed = norm(velocity)
    if radius >= apoapsis:
        return -speed
    level = norm(cross(position, velocity)) / (speed * apoapsis)
    return sqrt(2 * mu * (1 / radius - 1 / apoapsis) / (1 - level**2)) - speed


@routine
def next_apoapsis(mu: float, position: Vector, velocity: Vector) -> tuple[Vector, float]:
    """A vector towards the apoapsis of an ellipse, and the seconds until it is reached."""
    alpha = reciprocal_axis(mu, position, velocity)
    radial = dot(position, velocity)
    e_cos = 1 - norm(position) * alpha
    e_sin = radial * sqrt(alpha / mu)
    mean_to_go = math.pi - atan2(e_sin, e_cos) + e_sin
    towards = radial * velocity - (dot(velocity, velocity) - mu / norm(position)) * position
    return towards, mean_to_go / sqrt(mu * alpha**3)


@routine
def rotated_with_orbit(
    direction: Vector, position: Vector, velocity: Vector, for_s: float
) -> Vector:
    """A direction as it will be a little later, if it turns with the radius."""
    turn = cross(position, velocity) * (for_s / dot(position, position))
    return direction + (1 + dot(turn, turn) / 3) * cross(turn, direction)
