"""One step of Gauss-Legendre collocation, of order 16, for x'' = a(t, x).

The acceleration over a step is the polynomial through its values at eight nodes, which iteration
finds. The nodes' times do not change meanwhile, so the ephemeris and the thrust are looked up once
a step; and the polynomial gives the motion anywhere inside it.

Everything integrated is a row of `motion[VALUE]` and `motion[RATE]`, and of `accel` at the nodes.
"""

import math

import numpy as np
from numpy.polynomial import legendre

from hw_model.jit import called
from sim.common.arrays import Floats, Records
from sim.truth.kernels.chebyshev import covers, evaluate
from sim.truth.kernels.gravity import add_gradient, pull
from sim.truth.kernels.layout import MASS, NODES, PARTIALS, RATE, ROWS, SENSED, SPEED, VALUE
from sim.truth.kernels.thrust import EXHAUST, force_n, pointing

Step = tuple[Floats, Floats, float, float, Floats]
"""A solved step: the motion at its start, its accelerations, its start, its length, and scratch."""

_MOST_ITERATIONS = 16
_ROOTS, _WEIGHTS = legendre.leggauss(NODES)
FRACTIONS = (_ROOTS + 1.0) / 2.0
# From values at the nodes to Legendre coefficients: of the polynomial, and of its two integrals.
_FIT = legendre.legvander(_ROOTS, NODES - 1).T * _WEIGHTS * (np.arange(NODES) + 0.5)[:, None]
_ONCE, _TWICE = (legendre.legint(_FIT, times, lbnd=-1, scl=0.5) for times in (1, 2))
_HIGHEST = _FIT[-1].copy()
_TO_NODES = legendre.legvander(_ROOTS, NODES + 1) @ _TWICE
_RATES_TO_NODES = legendre.legvander(_ROOTS, NODES) @ _ONCE
# The integrals again, for each node as a power series in -1 ≤ u ≤ 1, highest power first.
_ONCE_POWERS = np.array([legendre.leg2poly(column)[::-1] for column in _ONCE.T])
_TWICE_POWERS = np.array([legendre.leg2poly(column)[::-1] for column in _TWICE.T])


@called
def place_bodies(
    words: Floats, segments: Records, signs: Floats, t_s: float, step_s: float, places: Floats
) -> None:
    """Fill `places[body, axis, node]`."""
    for body in range(len(places)):
        for axis in range(3):
            for node in range(NODES):
                places[body, axis, node] = 0.0
    for index in range(len(segments)):
        if not covers(segments[index], t_s + 0.5 * step_s):  # A step crosses no seam.
            continue
        for node in range(NODES):
            state = evaluate(words, segments[index], t_s + step_s * FRACTIONS[node])
            for body in range(1, len(places)):
                for axis in range(3):
                    places[body, axis, node] += signs[body, index] * state[axis]


@called
def fire(engine: Floats, t_s: float, step_s: float, mass_kg: float, accel: Floats) -> None:
    """Fill the rows of the thrust, which has no corner inside the step."""
    # A line through two samples stays smooth however coarse the rounding of a late time is.
    early_n, late_n = force_n(engine, t_s + 0.25 * step_s), force_n(engine, t_s + 0.75 * step_s)
    first_n, gain_n = 1.5 * early_n - 0.5 * late_n, 2.0 * (late_n - early_n)
    for node in range(NODES):
        fraction = FRACTIONS[node]
        thrust_n = first_n + gain_n * fraction
        used_kg = fraction * step_s * 0.5 * (first_n + thrust_n) / engine[EXHAUST]
        flow_kg_s, size_km_s2 = thrust_n / engine[EXHAUST], 1e-3 * thrust_n / (mass_kg - used_kg)
        x, y, z = pointing(engine, t_s + fraction * step_s) if thrust_n else (0.0, 0.0, 0.0)
        accel[SENSED, node] = size_km_s2 * x
        accel[SENSED + 1, node] = size_km_s2 * y
        accel[SENSED + 2, node] = size_km_s2 * z
        accel[SPEED, node], accel[MASS, node] = size_km_s2, -flow_kg_s


# No fastmath: it lets fresh code, cached code and other processors differ in the last bit.
@called
def _integrate_to_nodes(
    motion: Floats, accel: Floats, step_s: float, rows: range, values: Floats
) -> None:
    for row in rows:
        for node in range(NODES):
            bend = 0.0
            for other in range(NODES):
                bend += _TO_NODES[node, other] * accel[row, other]
            drift = FRACTIONS[node] * motion[RATE, row] + step_s * bend
            values[row, node] = motion[VALUE, row] + step_s * drift


@called
def rates_at_nodes(motion: Floats, accel: Floats, step_s: float, rates: Floats) -> None:
    for row in range(len(rates)):
        for node in range(NODES):
            gain = 0.0
            for other in range(NODES):
                gain += _RATES_TO_NODES[node, other] * accel[row, other]
            rates[row, node] = motion[RATE, row] + step_s * gain


@called
def begin_path(bodies: Records, places: Floats, accel: Floats, pushes: Floats) -> None:
    """Fill `pushes` with the acceleration that does not depend on the path, and guess none."""
    for node in range(NODES):
        ax, ay, az = accel[SENSED, node], accel[SENSED + 1, node], accel[SENSED + 2, node]
        for body in range(1, len(bodies)):  # the axes fall with the centre
            x, y, z = places[body, 0, node], places[body, 1, node], places[body, 2, node]
            gx, gy, gz = pull(bodies[body], -x, -y, -z)
            ax, ay, az = ax - gx, ay - gy, az - gz
        pushes[0, node], pushes[1, node], pushes[2, node] = ax, ay, az
        accel[0, node] = accel[1, node] = accel[2, node] = 0.0


@called
def solve_path(
    bodies: Records,
    places: Floats,
    motion: Floats,
    step_s: float,
    accel: Floats,
    values: Floats,
    pushes: Floats,
) -> float:
    """Find the position and acceleration at the nodes, from the guess in `accel`.

    Returns the polynomial's highest term as a share of the acceleration, or infinity if the
    step is too long for the iteration to settle.
    """
    last_change = math.inf
    for _ in range(_MOST_ITERATIONS):
        _integrate_to_nodes(motion, accel, step_s, range(3), values)
        change = size = 0.0
        for node in range(NODES):
            ax, ay, az = pushes[0, node], pushes[1, node], pushes[2, node]
            for body in range(len(bodies)):
                gx, gy, gz = pull(
                    bodies[body],
                    values[0, node] - places[body, 0, node],
                    values[1, node] - places[body, 1, node],
                    values[2, node] - places[body, 2, node],
                )
                ax, ay, az = ax + gx, ay + gy, az + gz
            change += abs(ax - accel[0, node]) + abs(ay - accel[1, node]) + abs(az - accel[2, node])
            size += abs(ax) + abs(ay) + abs(az) + abs(accel[SPEED, node])
            accel[0, node], accel[1, node], accel[2, node] = ax, ay, az
        # Settled: the next change would be lost in rounding, or rounding is all that is left.
        shrink = change / last_change
        if (0.0 < shrink < 1.0 and change * shrink < 1e-15 * size) or change == 0.0:
            break
        if shrink >= 1.0 and change < 1e-9 * size:
            break
        last_change = change
    else:
        return math.inf
    highest = 0.0
    for axis in range(3):
        term = 0.0
        for node in range(NODES):
            term += _HIGHEST[node] * accel[axis, node]
        highest += abs(term)
    return NODES * highest / size


@called
def find_gradients(bodies: Records, places: Floats, values: Floats, gradients: Floats) -> None:
    """Fill `gradients[node]` along the path that `solve_path` found."""
    for node in range(NODES):
        for axis in range(3):
            for other in range(3):
                gradients[node, axis, other] = 0.0
        for body in range(len(bodies)):
            add_gradient(
                bodies[body],
                values[0, node] - places[body, 0, node],
                values[1, node] - places[body, 1, node],
                values[2, node] - places[body, 2, node],
                gradients[node],
            )


@called
def solve_partials(
    motion: Floats, step_s: float, accel: Floats, values: Floats, gradients: Floats
) -> None:
    """Solve the variational equations."""
    for node in range(NODES):
        for row in range(PARTIALS, ROWS):
            accel[row, node] = 0.0
    for _ in range(_MOST_ITERATIONS):
        _integrate_to_nodes(motion, accel, step_s, range(PARTIALS, ROWS), values)
        settled = True
        for column in range(PARTIALS, PARTIALS + 6):
            change = size = 0.0
            for node in range(NODES):
                for axis in range(3):
                    new = 0.0
                    for other in range(3):
                        new += gradients[node, axis, other] * values[column + 6 * other, node]
                    change += abs(new - accel[column + 6 * axis, node])
                    size += abs(new)
                    accel[column + 6 * axis, node] = new
            settled &= change <= 1e-13 * size
        if settled:
            break


@called
def advance(motion: Floats, accel: Floats, step_s: float, fraction: float, out: Floats) -> None:
    """The motion after a fraction of a solved step. `out` may be `motion`."""
    u = 2.0 * fraction - 1.0
    for row in range(motion.shape[1]):
        out[VALUE, row] = motion[VALUE, row] + fraction * step_s * motion[RATE, row]
        out[RATE, row] = motion[RATE, row]
    if fraction == 0.0:
        return
    for node in range(NODES):
        if fraction == 1.0:  # Gauss's own weights, as the series' rounding would pile up
            gain = 0.5 * _WEIGHTS[node]
            bend = gain * (1.0 - FRACTIONS[node])
        else:
            gain, bend = _horner(_ONCE_POWERS[node], u), _horner(_TWICE_POWERS[node], u)
        for row in range(motion.shape[1]):
            out[VALUE, row] += step_s * step_s * bend * accel[row, node]
            out[RATE, row] += step_s * gain * accel[row, node]


@called
def _horner(coefficients: Floats, u: float) -> float:
    total = 0.0
    for index in range(len(coefficients)):
        total = total * u + coefficients[index]
    return total
