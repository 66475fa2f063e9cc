"""Planes through a direction, and times along a conic."""

import math

import numpy as np
from numpy.typing import ArrayLike

from sim.common.arrays import Floats


def unit(vector: Floats) -> Floats:
    return vector / math.hypot(*vector)


def angle_rad(first: Floats, second: Floats) -> float:
    return math.atan2(math.hypot(*np.cross(first, second)), first @ second)


def pole_of(direction: Floats, north: ArrayLike, roll_rad: float) -> Floats:
    """Of a plane that holds the direction; with no roll, of the one nearest to the equator."""
    along = unit(direction)
    east = np.cross(np.array(north, float), along)
    if math.hypot(*east) < 1e-12:  # Along the axis every plane is polar.
        east = np.cross(np.eye(3)[np.argmin(abs(along))], along)
    east = unit(east)
    return math.cos(roll_rad) * np.cross(along, east) + math.sin(roll_rad) * east


def roll_of(direction: Floats, north: ArrayLike, pole: Floats) -> float:
    """The inverse of `pole_of`."""
    level, rolled = (pole_of(direction, north, roll_rad) for roll_rad in (0.0, math.pi / 2))
    return math.atan2(pole @ rolled, pole @ level)


def roll_for(direction: Floats, north: ArrayLike, inclination_rad: float) -> float:
    """The roll, of either sign, that gives the inclination or comes nearest to it."""
    level = max(math.hypot(*np.cross(np.array(north, float), unit(direction))), 1e-300)
    return math.acos(min(1.0, max(-1.0, math.cos(inclination_rad) / level)))


def eccentricity_vector(mu: float, state: Floats) -> Floats:
    position, velocity = state[:3], state[3:]
    return np.cross(velocity, np.cross(position, velocity)) / mu - unit(position)


def inverse_axis(mu: float, state: Floats) -> float:
    """1 / a, which passes through zero at a parabola."""
    return float(2 / math.hypot(*state[:3]) - state[3:] @ state[3:] / mu)


def since_periapsis_s(mu: float, state: Floats) -> float:
    """Negative on the way in."""
    outward = float(state[:3] @ state[3:]) / math.sqrt(mu)
    return _flight_s(mu, state, math.hypot(*state[:3]), outward)


def periapsis_to_radius_s(mu: float, state: Floats, radius_km: float) -> float:
    """On the state's conic; to the nearer apsis, if the conic never has that radius."""
    momentum = np.cross(state[:3], state[3:])
    square = radius_km * (2 - radius_km * inverse_axis(mu, state)) - momentum @ momentum / mu
    return _flight_s(mu, state, radius_km, math.sqrt(max(float(square), 0.0)))


def _flight_s(mu: float, state: Floats, radius_km: float, outward: float) -> float:
    """Kepler's equation, at the point of this radius and this r · v / √μ."""
    alpha = inverse_axis(mu, state)
    if abs(alpha * radius_km) < 1e-8:  # Barker's.
        return outward * (radius_km - outward**2 / 3) / math.sqrt(mu)
    root = math.sqrt(abs(alpha))
    if alpha > 0:
        anomaly = math.atan2(outward * root, 1 - radius_km * alpha)
    else:
        anomaly = math.asinh(outward * root / math.hypot(*eccentricity_vector(mu, state)))
    return (anomaly / root - outward) / (alpha * math.sqrt(mu))
