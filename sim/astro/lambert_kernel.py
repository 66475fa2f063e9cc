"""Lambert's theorem (Battin 3.3–3.5) in one variable x: 0 at least energy, 1 for the parabola.

The geometry enters only as λ = √(r₁r₂) cos(θ/2) / s, and time as T = t √(2μ/s³), where s is half
the perimeter of the triangle of the centre and the two positions.
"""

import math

import numpy as np

from hw_model.jit import jit
from sim.common.arrays import Floats

SOLVED, NO_PLANE, TOO_MANY_TURNS = 0, 1, 2

_STRAIGHT = 1e-12


@jit(error_model="numpy")
def _time(x: float, lam: float, turns: int) -> tuple[float, float]:
    """T and its slope."""
    e = (1.0 - x) * (1.0 + x)
    y = math.sqrt(1.0 - lam * lam * e)
    eta = y - lam * x if lam * x <= 0 else (1.0 - lam) * (1.0 + lam) / (y + lam * x)
    if turns == 0 and abs(x - 1.0) < 0.1:  # The closed forms cancel near the parabola.
        z, term, series, n = (1.0 - lam - x * eta) / 2.0, 1.0, 1.0, 0
        while abs(term) > 1e-17:
            term *= z * (3.0 + n) / (2.5 + n)
            series += term
            n += 1
        time = 2.0 / 3.0 * eta**3 * series + 2.0 * lam * eta
    else:
        root = math.sqrt(abs(e))
        angle = math.atan2(eta * root, x * y + lam * e) if e > 0 else math.asinh(eta * root)
        time = ((angle + turns * math.pi) / root - x + lam * y) / e
    if turns == 0 and abs(e) < 1e-6:
        return time, 0.4 * (lam**5 - 1.0)
    return time, (3.0 * time * x - 2.0 + 2.0 * lam**3 * x / y) / e


@jit(error_model="numpy")
def _root(wanted: float, lam: float, turns: int, slow: float, fast: float, x: float) -> float:
    """Newton's method on log T, kept between an x that is too slow and one that is too fast."""
    bend = math.sqrt((1.0 - lam) * (1.0 + lam)) if turns == 0 else 0.0
    for _ in range(200):
        time, slope = _time(x, lam, turns)
        if time > wanted:
            slow = x
        else:
            fast = x
        step = math.log(wanted / time) * time / slope
        # A step leaves about its square, over the span in which the curve is straight.
        if abs(step) <= max(1e-14 * (1.0 + abs(x)), 1e-8 * min(1.0 + x, bend)):
            return x + step
        between = min(slow, fast) < x + step < max(slow, fast)
        x = x + step if between else 2.0 * x + 2.0 if math.isinf(fast) else (slow + fast) / 2.0
    return x


@jit(error_model="numpy")
def _quickest(lam: float, turns: int) -> float:
    low, high = -1.0, 1.0
    for _ in range(52):
        x = (low + high) / 2.0
        low, high = (x, high) if _time(x, lam, turns)[1] < 0 else (low, x)
    return x


@jit(error_model="numpy")
def solve(
    mu: float,
    start: Floats,
    end: Floats,
    time_s: float,
    pole: Floats,
    turns: int,
    upper: bool,
    guess: float,
    velocities: Floats,
) -> tuple[int, float]:
    """Fill in both velocities, and give the outcome and x.

    With whole turns there are two solutions, and `upper` picks one; with none, `guess` is of x.
    """
    r1 = math.sqrt(start[0] ** 2 + start[1] ** 2 + start[2] ** 2)
    r2 = math.sqrt(end[0] ** 2 + end[1] ** 2 + end[2] ** 2)
    a = start[0] / r1, start[1] / r1, start[2] / r1
    b = end[0] / r2, end[1] / r2, end[2] / r2
    normal = a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]
    sine = math.sqrt(normal[0] ** 2 + normal[1] ** 2 + normal[2] ** 2)
    if not sine > _STRAIGHT:
        return NO_PLANE, 0.0
    sense = -1.0 if normal[0] * pole[0] + normal[1] * pole[1] + normal[2] * pole[2] < 0 else 1.0
    across = math.sqrt(r1 * r2 * ((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2))
    along = math.sqrt(r1 * r2 * ((a[0] + b[0]) ** 2 + (a[1] + b[1]) ** 2 + (a[2] + b[2]) ** 2))
    chord = math.sqrt((r1 - r2) ** 2 + across**2)
    s = (r1 + r2 + chord) / 2.0
    lam = sense * along / (2.0 * s)
    wanted = time_s * math.sqrt(2.0 * mu / s**3)

    if turns == 0:
        x = _root(wanted, lam, 0, -1.0, math.inf, guess)
    else:
        quickest = _quickest(lam, turns)
        if _time(quickest, lam, turns)[0] > wanted:
            return TOO_MANY_TURNS, 0.0
        slowest = 1.0 if upper else -1.0
        x = _root(wanted, lam, turns, slowest, quickest, (slowest + quickest) / 2.0)

    y = math.sqrt(1.0 - lam * lam * (1.0 - x * x))
    gamma, rho = math.sqrt(mu * s / 2.0), (r1 - r2) / chord
    out1 = gamma * (lam * y - x - rho * (lam * y + x)) / r1
    out2 = -gamma * (lam * y - x + rho * (lam * y + x)) / r2
    momentum = gamma * across / chord * (y + lam * x) * sense / sine
    for i in range(3):
        j, k = (i + 1) % 3, (i + 2) % 3
        velocities[i] = out1 * a[i] + momentum / r1 * (normal[j] * a[k] - normal[k] * a[j])
        velocities[3 + i] = out2 * b[i] + momentum / r2 * (normal[j] * b[k] - normal[k] * b[j])
    return SOLVED, x


@jit(error_model="numpy")
def excess_speeds(
    mu: float, origins: Floats, targets: Floats, times_s: Floats, pole: Floats
) -> Floats:
    """Both speeds relative to the planets, for each departure and each time of flight."""
    speeds = np.full((2, len(origins), len(times_s)), np.nan)
    velocities = np.empty(6)
    for i in range(len(origins)):
        origin, x, before = origins[i], 0.0, 0.0
        for j in range(len(times_s)):
            target, guess, before = targets[i, j], max(2.0 * x - before, -0.9), x
            outcome, x = solve(mu, origin, target, times_s[j], pole, 0, False, guess, velocities)
            if outcome == SOLVED:
                leaving = arriving = 0.0
                for axis in range(3):
                    leaving += (velocities[axis] - origin[3 + axis]) ** 2
                    arriving += (velocities[3 + axis] - target[3 + axis]) ** 2
                speeds[0, i, j], speeds[1, i, j] = math.sqrt(leaving), math.sqrt(arriving)
    return speeds
