"""Escape and approach, held to Table 5.1 and to where Kepler's equation takes them."""

import math

import numpy as np
import pytest

from hw_model.errors import InputError
from sim import design, truth

EARTH, MARS = truth.body("earth"), truth.body("mars")
MU = EARTH.mu_km3_s2
FAR_S = 1e11


def degrees_between(first, second):
    return math.degrees(math.atan2(np.linalg.norm(np.cross(first, second)), np.dot(first, second)))


@pytest.mark.parametrize(
    ("target", "date", "years", "azimuth_deg", "burnout_m_s", "latitude_deg"),
    [
        ("mars", "1964-11-05", 0.85, 100, 11432.6, -16),
        # The book prints 11,667.8, but its own excess speed needs 100 m/s more.
        ("mars", "1964-11-24", 0.50, 110, 11767.8, 5),
        ("venus", "1964-04-19", 0.45, 100, 11410.0, -15),
        ("venus", "1964-04-19", 0.30, 100, 11841.9, -10),
    ],
)
def test_the_burnouts_of_the_book(target, date, years, azimuth_deg, burnout_m_s, latitude_deg):
    leg = design.transfer("earth", target, f"{date}T12:00", years * 365.25)
    cosine = math.cos(math.radians(28.5)) * math.sin(math.radians(azimuth_deg))
    found = design.escape("earth", leg.v_inf_departure_km_s, 185, math.degrees(math.acos(cosine)))
    assert 1000 * found[0].burnout_km_s == pytest.approx(burnout_m_s, rel=1e-3)
    latitudes_deg = [90 - degrees_between(each.state[:3], [0, 0, 1]) for each in found]
    assert min(abs(each - latitude_deg) for each in latitudes_deg) < 1.5


def test_the_velocity_of_escape_becomes_the_excess_velocity():
    random = np.random.default_rng(0)
    for position, excess in random.normal(size=(50, 2, 3)) * [[9000], [3]]:
        state = [*position, *design.escape_velocity(MU, position, excess)]
        assert truth.kepler(MU, state, FAR_S)[3:] == pytest.approx(excess, abs=1e-4)
    with pytest.raises(InputError, match="exactly opposite"):
        design.escape_velocity(MU, [7000, 0, 0], [-3, 0, 0])


@pytest.mark.parametrize("inclination_deg", [0, 20, 50, 90, 165])
@pytest.mark.parametrize("north", [1, -1])
def test_no_node_or_point_of_the_parking_orbit_escapes_more_cheaply(inclination_deg, north):
    excess = np.array([1.0, 2.0, 1.8 * north])
    found = design.escape("earth", excess, 300, inclination_deg)
    assert len(found) == (2 if inclination_deg in (50, 90) else 1)
    for each in found:
        parking = truth.Elements.from_state(MU, [*each.state[:3], *each.parking_km_s])
        assert math.degrees(parking.inclination_rad) == pytest.approx(inclination_deg, abs=1e-6)
        assert (parking.periapsis_km, parking.apoapsis_km) == pytest.approx([6678.137] * 2)
        assert truth.kepler(MU, each.state, FAR_S)[3:] == pytest.approx(excess, abs=1e-4)

    def impulse_km_s(node, place):
        orbit = truth.Elements(6678.137, 0, math.radians(inclination_deg), node, place)
        state = orbit.to_state(MU)
        return math.dist(design.escape_velocity(MU, state[:3], excess), state[3:])

    turn = np.linspace(0, math.tau, 24, endpoint=False)
    assert found[0].impulse_km_s <= min(impulse_km_s(a, b) for a in turn for b in turn)


@pytest.mark.parametrize("inclination_deg", [60, 90, 140])
def test_an_approach_comes_from_its_aim_point(inclination_deg):
    excess, mu = np.array([2.0, -1.5, 0.4]), MARS.mu_km3_s2
    path = design.approach("mars", excess, 400, inclination_deg)
    state = path.periapsis_state
    assert truth.Elements.from_state(mu, state).periapsis_km == pytest.approx(MARS.radius_km + 400)
    momentum = np.cross(state[:3], state[3:])
    most_deg = 180 - abs(90 - degrees_between(excess, MARS.pole))
    assert degrees_between(momentum, MARS.pole) == pytest.approx(min(inclination_deg, most_deg))
    before, after = (truth.kepler(mu, state, time_s) for time_s in (-1e9, 1e9))
    assert before[3:] == pytest.approx(excess, abs=1e-4)
    along = excess / np.linalg.norm(excess)
    assert before[:3] - (before[:3] @ along) * along == pytest.approx(path.aim_km, abs=0.1)
    assert degrees_between(before[3:], after[3:]) == pytest.approx(math.degrees(path.turn_rad))


@pytest.mark.parametrize("apoapsis_km", [None, 30_000])
def test_capture_leaves_the_orbit_that_was_asked_for(apoapsis_km):
    path = design.approach("mars", [2.0, -1.5, 0.4], 400)
    state = path.periapsis_state
    state[3:] *= 1 - path.capture_km_s(apoapsis_km) / np.linalg.norm(state[3:])
    orbit = truth.Elements.from_state(MARS.mu_km3_s2, state)
    assert orbit.apoapsis_km == pytest.approx(apoapsis_km or MARS.radius_km + 400)
    with pytest.raises(InputError, match="apoapsis"):
        path.capture_km_s(100)
