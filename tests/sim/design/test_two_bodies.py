"""Gauss's method, and transfers of one and two impulses."""

import math

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from hw_model.errors import InputError
from sim import design, truth
from sim.astro.conics import periapsis_to_radius_s, since_periapsis_s

MU = 398_600.4362


def circle(radius_km, degrees):
    return truth.Elements(radius_km, 0, anomaly_rad=math.radians(degrees)).to_state(MU)


@pytest.mark.parametrize("eccentricity", [0, 0.3, 0.95, 1, 1.5, 12])
@pytest.mark.parametrize("time_s", [5, 600, 1500])
def test_gauss_recovers_any_conic(eccentricity, time_s):
    start = truth.Elements(7000, eccentricity, 0.5, 1, 2, -1.2).to_state(MU)
    end = truth.kepler(MU, start, time_s)
    found = design.gauss(MU, start[:3], end[:3], time_s)
    assert [*found.v1_km_s, *found.v2_km_s] == pytest.approx([*start[3:], *end[3:]], rel=1e-9)


@pytest.mark.parametrize(("degrees", "time_s"), [(179, 9000), (30, 200_000), (120, 100)])
def test_gauss_agrees_with_lambert_where_his_own_iteration_would_fail(degrees, time_s):
    ends = circle(7000, 0)[:3], circle(20_000, degrees)[:3]
    (expected,) = design.lambert(MU, *ends, time_s)
    assert design.gauss(MU, *ends, time_s).v1_km_s == pytest.approx(expected.v1_km_s, rel=1e-8)


def test_hohmann_to_the_geostationary_orbit():
    found = design.hohmann(MU, 6678, 42_164)
    assert (found.total_km_s, found.time_s / 3600) == pytest.approx((3.893, 5.275), abs=1e-3)
    end = truth.kepler(MU, circle(6678, 0) + np.append([0, 0, 0], found.first_km_s), found.time_s)
    assert [*end[:3], *(end[3:] + found.second_km_s)] == pytest.approx(
        circle(42_164, 180), abs=1e-6
    )


def test_near_half_a_revolution_the_best_impulses_are_hohmanns():
    start, end, ideal = circle(7000, 0), circle(20_000, 179.99), design.hohmann(MU, 7000, 20_000)
    assert design.two_impulses(MU, start, end).total_km_s == pytest.approx(ideal.total_km_s)
    assert design.one_impulse(MU, start, end[:3]).total_km_s == pytest.approx(ideal.first_km_s[1])


@pytest.mark.parametrize("anomaly_rad", [0.9, 2.2, 4.0, 5.5])
@pytest.mark.parametrize("impulses", [1, 2])
def test_no_time_of_flight_is_cheaper(anomaly_rad, impulses):
    start = truth.Elements(7000, 0.2, 0.1, 0, 0.3).to_state(MU)
    end = truth.Elements(11_000, 0.1, 0.3, 0, 0.3, anomaly_rad).to_state(MU)

    def by_lambert(logarithm):
        (path,) = design.lambert(MU, start[:3], end[:3], math.exp(logarithm))
        second = math.dist(path.v2_km_s, end[3:])
        return math.dist(path.v1_km_s, start[3:]) + (impulses - 1) * second

    if impulses == 1:
        found = design.one_impulse(MU, start, end[:3])
    else:
        found = design.two_impulses(MU, start, end)
    best = minimize_scalar(by_lambert, bounds=(6, 11))
    assert found.total_km_s == pytest.approx(best.fun, rel=1e-6)
    flown = truth.kepler(MU, start + np.append([0, 0, 0], found.first_km_s), found.time_s)
    assert flown[:3] == pytest.approx(end[:3], abs=1e-4)
    assert (math.dist(flown[3:] + found.second_km_s, end[3:]) < 1e-8) == (impulses == 2)


def test_positions_that_make_no_plane_are_refused():
    with pytest.raises(InputError, match="exactly opposite"):
        design.gauss(MU, [7000, 0, 0], [-9000, 0, 0], 3000)
    with pytest.raises(InputError, match="equal"):
        design.one_impulse(MU, circle(7000, 0), circle(7000, 0)[:3])


def test_from_rest_the_least_impulse_is_that_of_the_conic_of_least_energy():
    start, end = circle(7000, 0)[:3], circle(12_000, 70)[:3]
    half_perimeter_km = (7000 + 12_000 + math.dist(start, end)) / 2
    found = design.one_impulse(MU, [*start, 0, 0, 0], end)
    assert found.total_km_s**2 == pytest.approx(2 * MU * (1 / 7000 - 1 / half_perimeter_km))


@pytest.mark.parametrize("eccentricity", [0.01, 0.9, 1 - 1e-7, 1, 1 + 1e-7, 3])
@pytest.mark.parametrize("time_s", [-2000, 700])
def test_the_time_since_periapsis_undoes_kepler(eccentricity, time_s):
    periapsis = truth.Elements(7000, eccentricity).to_state(MU)
    state = truth.kepler(MU, periapsis, time_s)
    assert since_periapsis_s(MU, state) == pytest.approx(time_s)
    assert periapsis_to_radius_s(MU, periapsis, math.hypot(*state[:3])) == pytest.approx(
        abs(time_s)
    )
