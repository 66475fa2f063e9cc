"""Kepler's equation in the universal variable χ (Battin 2.8)."""

import math

from hw_model.jit import called, jit
from sim.common.arrays import Floats


@called
def _universal(alpha: float, chi: float) -> tuple[float, float, float, float]:
    """Uₙ = χⁿ cₙ(αχ²) for n = 0 to 3, where α = 1/a and cₙ are Stumpff's functions."""
    z = alpha * chi * chi
    if abs(z) < 1.0:  # the closed forms cancel near the parabola
        c = s = 1.0
        for n in range(20, 2, -2):
            c, s = 1.0 - z * c / (n * (n - 1)), 1.0 - z * s / (n * (n + 1))
        c, s = c / 2.0, s / 6.0
    elif z > 0.0:
        angle = math.sqrt(z)
        c, s = 2.0 * math.sin(angle / 2.0) ** 2 / z, (angle - math.sin(angle)) / (z * angle)
    else:
        angle = math.sqrt(-z)
        c, s = (1.0 - math.cosh(angle)) / z, (angle - math.sinh(angle)) / (z * angle)
    return 1.0 - z * c, chi * (1.0 - z * s), chi * chi * c, chi * chi * chi * s


@called
def _time_and_radius(alpha: float, r: float, sigma: float, chi: float) -> tuple[float, float]:
    u0, u1, u2, u3 = _universal(alpha, chi)
    return r * u1 + sigma * u2 + u3, r * u0 + sigma * u1 + u2


@called
def _solve(alpha: float, r: float, sigma: float, time: float) -> float:
    """χ by Newton's method inside a bracket. Time grows with χ, so the root is unique."""
    low, high = 0.0, min(time / r, (6.0 * time) ** (1.0 / 3.0), 1.0 / math.sqrt(abs(alpha)))
    while high > 0.0 and _time_and_radius(alpha, r, sigma, high)[0] < time:
        low, high = high, 2.0 * high
    chi = high
    for _ in range(200):
        reached, radius = _time_and_radius(alpha, r, sigma, chi)
        if reached < time:
            low = chi
        else:
            high = chi
        better = chi + (time - reached) / radius
        if abs(better - chi) <= 1e-15 * chi:
            return better
        chi = better if low < better < high else 0.5 * (low + high)
        if high - low <= 1e-15 * high:
            break
    return chi


@called
def _radius_and_sigma(state: Floats) -> tuple[float, float]:
    x, y, z = state[0], state[1], state[2]
    return math.sqrt(x * x + y * y + z * z), x * state[3] + y * state[4] + z * state[5]


@called
def _move(state: Floats, alpha: float, r: float, sigma: float, chi: float) -> None:
    u0, u1, u2, _ = _universal(alpha, chi)
    radius = r * u0 + sigma * u1 + u2
    f, g = 1.0 - u2 / r, r * u1 + sigma * u2
    f_rate, g_rate = -u1 / (r * radius), (r * u0 + sigma * u1) / radius
    for axis in range(3):
        position, velocity = state[axis], state[3 + axis]
        state[axis] = f * position + g * velocity
        state[3 + axis] = f_rate * position + g_rate * velocity


@jit(error_model="numpy")
def coast(mu: float, state: Floats, time_s: float) -> None:
    """Move a state along its conic, in place."""
    # In this unit of time μ is 1 and the flight runs forwards.
    unit = math.copysign(math.sqrt(mu), time_s)
    time = time_s * unit
    for axis in range(3, 6):
        state[axis] /= unit
    r, sigma = _radius_and_sigma(state)
    alpha = 2.0 / r - (state[3] ** 2 + state[4] ** 2 + state[5] ** 2)
    if alpha > 0.0:
        time %= 2.0 * math.pi / alpha**1.5
    # Inbound on a hyperbola the equation's terms grow and cancel, so come in by short hops.
    while alpha < 0.0 and sigma < 0.0 and -alpha * r > 4.0:
        hop = 1.0 / math.sqrt(-alpha)
        hop_time = _time_and_radius(alpha, r, sigma, hop)[0]
        if not 0.0 < hop_time < time:
            break
        _move(state, alpha, r, sigma, hop)
        time -= hop_time
        r, sigma = _radius_and_sigma(state)
    _move(state, alpha, r, sigma, _solve(alpha, r, sigma, time))
    for axis in range(3, 6):
        state[axis] *= unit
