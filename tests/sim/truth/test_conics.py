import math
from dataclasses import astuple
from decimal import Decimal, localcontext

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from hw_model.errors import InputError
from sim.truth import Elements, kepler

MU = 398600.4362


def by_series(state, time_s):
    """The motion by Taylor steps in 50 digits, which owes nothing to Kepler's equation."""
    with localcontext(prec=50):
        r, v = (np.array([Decimal(x) for x in part]) for part in (state[:3], state[3:]))
        left, mu = Decimal(time_s), Decimal(MU)
        while left:
            terms, square, power = [r, v], [r @ r], [(r @ r) ** Decimal("-1.5")]
            for n in range(22):
                if n:
                    square.append(sum(terms[k] @ terms[n - k] for k in range(n + 1)))
                    total = sum((k - 3 * n) * square[n - k] * power[k] for k in range(n))
                    power.append(total / (2 * n * square[0]))
                pull = sum(power[k] * terms[n - k] for k in range(n + 1))
                terms.append(-mu * pull / ((n + 1) * (n + 2)))
            reach = (square[0] / (v @ v + 2 * mu / square[0].sqrt())).sqrt() / 6
            step = min(abs(left), reach).copy_sign(left)
            r = sum(term * step**n for n, term in enumerate(terms))
            v = sum(n * term * step ** (n - 1) for n, term in enumerate(terms) if n)
            left -= step
        return np.array([*r, *v], dtype=float)


def assert_same_state(found, expected, within=1e-9):
    for part in slice(3), slice(3, 6):
        assert math.dist(found[part], expected[part]) <= within * math.hypot(*expected[part])


@pytest.mark.parametrize("speed_km_s", [10.994, 11.021, 11.025, math.sqrt(2 * MU / 6563)])
@pytest.mark.parametrize("days", [-3, -0.01, 1, 3])
def test_near_the_parabola(speed_km_s, days):
    start = [6563.0, 0.0, 0.0, 0.0, speed_km_s, 0.0]
    assert_same_state(kepler(MU, start, days * 86400), by_series(start, days * 86400), 1e-12)


@pytest.mark.parametrize(
    ("start", "time_s"),
    [
        ([7000.0, 100.0, -300.0, 1.0, 6.0, 4.0], -2e4),
        ([7000.0, 0.0, 0.0, 3.0, 0.0, 0.0], 900.0),  # straight up, and down again
        ([7000.0, 0.0, 0.0, 0.0, 0.0, 0.0], -500.0),
        ([1e8, 7000.0, 0.0, -30.0, 0.0, 0.0], 7e6),  # in from afar, and out again
        ([1e8, 7000.0, 0.0, 30.0, 0.0, 0.0], -3.3333e6),
        ([7000.0, 0.0, 0.0, 0.0, 3000.0, 0.0], 1e9),
        ([7000.0, 0.0, 0.0, 0.0, 8.0, 0.0], 1e-9),
    ],
)
def test_awkward_conics(start, time_s):
    assert_same_state(kepler(MU, start, time_s), by_series(start, time_s))


@settings(derandomize=True, deadline=None, max_examples=300)
@given(
    e=st.floats(0, 0.99) | st.floats(1.01, 100),
    first=st.floats(-6, 6),
    last=st.floats(-6, 6),
    turns=st.integers(-20, 20),
)
def test_against_the_classical_anomalies(e, first, last, turns):
    """Time is explicit in the eccentric or hyperbolic anomaly."""
    a = 7000 / abs(1 - e)
    b, n = a * math.sqrt(abs(1 - e * e)), math.sqrt(MU / a**3)
    sign, cos, sin = (1, math.cos, math.sin) if e < 1 else (-1, math.cosh, math.sinh)

    def at(x):
        rate = n / (sign * (1 - e * cos(x)))
        state = [sign * a * (cos(x) - e), b * sin(x), 0, -a * sin(x) * rate, b * cos(x) * rate, 0]
        return state, sign * (x - e * sin(x)) / n

    (start, from_s), (end, to_s) = at(first), at(last + (e < 0.9) * turns * math.tau)
    assert_same_state(kepler(MU, start, to_s - from_s), end)


def test_no_time_is_no_change():
    assert_allclose(kepler(MU, [7000, 1, 2, 3, 4, 5], 0), [7000, 1, 2, 3, 4, 5], rtol=1e-15)


def test_the_elements_of_vallados_example():
    state = [6524.834, 6862.875, 6448.296, 4.901327, 5.533756, -1.976341]
    orbit = Elements.from_state(398600.4418, state)
    assert (orbit.semi_major_axis_km, orbit.eccentricity) == pytest.approx((36127.34, 0.832853))
    assert_allclose(np.degrees(astuple(orbit)[2:]), [87.870, 227.898, 53.385, 92.335], atol=2e-3)
    assert orbit.apoapsis_km == pytest.approx(36127.34 * 1.832853)


@pytest.mark.parametrize("eccentricity", [0, 1e-10, 0.5, 1, 3])
@pytest.mark.parametrize("inclination_rad", [0, 1e-10, 1, math.pi])
def test_elements_survive_the_singular_orbits(eccentricity, inclination_rad):
    state = Elements(7000, eccentricity, inclination_rad, 4, 5, -1).to_state(MU)
    orbit = Elements.from_state(MU, state)
    assert astuple(orbit)[:3] == pytest.approx((7000, eccentricity, inclination_rad), abs=1e-11)
    assert_same_state(orbit.to_state(MU), state, 1e-13)


def test_periods():
    assert Elements(42164.17, 0).period_s(MU) == pytest.approx(86164.09, abs=0.01)
    parabola = Elements(7000, 1)
    assert parabola.period_s(MU) == parabola.apoapsis_km == parabola.semi_major_axis_km == math.inf


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: kepler(0, [1, 0, 0, 0, 1, 0], 1), "μ"),
        (lambda: kepler(1, [0, 0, 0, 0, 1, 0], 1), "centre"),
        (lambda: kepler(1, [1, 0, 0, 0, 1, 0], math.inf), "finite"),
        (lambda: kepler(1, [1, 0, 0, 0, 1e200, 0], 1e200), "too far"),
        (lambda: Elements.from_state(1, [1, 0, 0, 2, 0, 0]), "no plane"),
        (lambda: Elements(1, 2, anomaly_rad=3), "asymptote"),
        (lambda: Elements(-1, 0), "periapsis"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
