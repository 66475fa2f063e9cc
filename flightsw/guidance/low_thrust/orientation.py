"""Orientation (Battin 10.4): turning what is left of the spiral so that it ends at the Moon.

The engine has no throttle, so this takes the book's other way: a coast of less than a revolution.
"""

import math

from flightsw.guidance.low_thrust.conics import next_apoapsis, reciprocal_axis, speed_to_gain
from flightsw.language import Vector, atan2, cross, dot, norm, routine, sqrt, unit

_STEP_RAD = 0.3
_TOLERANCE_M_S = 1.0
_TOLERANCE_RAD = 0.15
"""A Moon that is overtaken by less than this is not worth another revolution."""


@routine
def _acceleration(mu: float, position: Vector, velocity: Vector, thrust_m_s2: float) -> Vector:
    return thrust_m_s2 / norm(velocity) * velocity - mu / norm(position) ** 3 * position


@routine
def _spiral_step(
    mu: float, r: Vector, v: Vector, thrust_m_s2: float, h: float
) -> tuple[Vector, Vector]:
    """A fourth-order Runge-Kutta-Nyström step under thrust along the velocity."""
    half = h / 2
    k0 = half * _acceleration(mu, r, v, thrust_m_s2)
    middle = r + half * (v + k0 / 2)
    k1 = half * _acceleration(mu, middle, v + k0, thrust_m_s2)
    k2 = half * _acceleration(mu, middle, v + k1, thrust_m_s2)
    k3 = half * _acceleration(mu, r + h * (v + k2), v + 2 * k2, thrust_m_s2)
    inner = k1 + k2
    return r + h * (v + (k0 + inner) * (1 / 3)), v + (k0 + 2 * inner + k3) * (1 / 3)


@routine
def predicted_apogee(
    mu: float,
    position: Vector,
    velocity: Vector,
    thrust_m_s2: float,
    exhaust_m_s: float,
    apogee: float,
) -> tuple[Vector, float]:
    """Which way and how soon the apogee comes, if we spiral on until it is at a radius."""
    elapsed_s = 0.0
    while True:
        to_gain = speed_to_gain(mu, position, velocity, apogee)
        if to_gain < _TOLERANCE_M_S:
            break
        acceleration = thrust_m_s2 / (1 - thrust_m_s2 * elapsed_s / exhaust_m_s)
        step_s = min(_STEP_RAD * norm(position) / norm(velocity), to_gain / acceleration)
        acceleration = acceleration * (1 + acceleration * step_s / (2 * exhaust_m_s))
        position, velocity = _spiral_step(mu, position, velocity, acceleration, step_s)
        elapsed_s += step_s
    towards, coast_s = next_apoapsis(mu, position, velocity)
    return towards, elapsed_s + coast_s


@routine
def wait_for_moon(
    mu: float, position: Vector, velocity: Vector, apogee: Vector, moon: Vector
) -> float:
    """Seconds of coasting that bring the predicted apogee round to where the Moon is then."""
    normal = unit(cross(position, velocity))
    lead: float = atan2(dot(cross(apogee, moon), normal), dot(apogee, moon))
    if lead < -_TOLERANCE_RAD:
        lead += math.tau
    own_rate = sqrt(mu * reciprocal_axis(mu, position, velocity) ** 3)
    return lead / (own_rate - sqrt(mu / norm(moon) ** 3))
