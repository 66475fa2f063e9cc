import math

import numpy as np
import pytest
from numpy.polynomial import legendre
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

from hw_model.errors import InputError, RunError
from sim import truth

MU, RADIUS, HOUR = 398600.4362, 6378.137, 3600.0
PERILUNE_S = 62.687253 * HOUR


def test_the_circumlunar_flight_reaches_its_aim_point(lunar, injection):
    arc = lunar.propagate(injection, 0, PERILUNE_S)
    assert_allclose(arc.state[:3], [-18686.3576, -319714.727, -171564.754], rtol=0, atol=1e-3)
    assert (arc.time_s, arc.event, arc.centroid_s) == (PERILUNE_S, None, None)


def test_scipy_on_jplephem_agrees_there_and_back(lunar, injection, de421):
    def rate(t_s, state):
        date = 2440045.625, t_s / 86400 - 48.74093086 / 24
        earth = de421[3, 399].compute(*date)
        moon = de421[3, 301].compute(*date) - earth
        sun = de421[0, 10].compute(*date) - de421[0, 3].compute(*date) - earth
        r, size = state[:3], np.linalg.norm(state[:3])
        flattening = np.array([1, 1, 3]) - 5 * (r[2] / size) ** 2
        pull = -MU * r / size**3 * (1 + 1.5 * 1.08263e-3 * (RADIUS / size) ** 2 * flattening)
        for mu, at in (4902.80008, moon), (1.32712440041e11, sun):
            pull += mu * ((at - r) / np.linalg.norm(at - r) ** 3 - at / np.linalg.norm(at) ** 3)
        return np.concatenate([state[3:], pull])

    times_s = np.linspace(0, 126 * HOUR, 40)
    peer = solve_ivp(rate, times_s[[0, -1]], injection, "DOP853", times_s, rtol=3e-14, atol=1e-12)
    assert_allclose(lunar.sample(injection, 0, times_s).states, peer.y.T, rtol=0, atol=1e-4)


@pytest.mark.parametrize("eccentricity", [0, 0.3, 0.97, 1, 2.5])
@pytest.mark.parametrize("sense", [1, -1])
def test_samples_between_steps_lie_on_the_conic(two_body, eccentricity, sense):
    start = truth.Elements(7000, eccentricity, 0.5, 1, 2, -1).to_state(MU)
    times_s = sense * np.linspace(0, 2e5, 500)
    conic = np.array([truth.kepler(MU, start, t_s) for t_s in times_s])
    error = two_body.sample(start, 0, times_s).states - conic
    for part in slice(3), slice(3, 6):
        size = np.linalg.norm(conic[:, part], axis=1)
        assert (np.linalg.norm(error[:, part], axis=1) < 1e-8 * size).all()


def test_flying_back_returns_to_the_start(lunar, injection):
    there = lunar.propagate(injection, 0, 70 * HOUR).state
    assert_allclose(lunar.propagate(there, 70 * HOUR, 0).state, injection, rtol=0, atol=1e-5)


def test_no_time_is_no_change(lunar, injection):
    arc = lunar.propagate(injection, 5, 5, transition=True, until_surface=True)
    assert (arc.state == injection).all()
    assert (arc.transition == np.eye(6)).all()


def test_the_choice_of_centre_does_not_move_the_flight(lunar, ephemeris, injection):
    """Not exactly: the real Moon also feels the planets, and its pull on the Earth's bulge."""
    forces = truth.ForceModel("moon", ["earth", "sun"], {"earth": 2})
    start = injection - ephemeris.state("moon", "earth", 0)
    about_moon = truth.Propagator(forces, ephemeris).propagate(start, 0, 50 * HOUR).state
    about_earth = lunar.propagate(injection, 0, 50 * HOUR).state
    moon = ephemeris.state("moon", "earth", 50 * HOUR)
    assert_allclose(about_moon + moon, about_earth, rtol=0, atol=2e-3)


def test_a_long_step_about_the_sun_does_not_jump_a_planet(ephemeris):
    propagator = truth.Propagator(truth.ForceModel("sun", ["mars"]), ephemeris)
    at_s = 3e7
    lowest = ephemeris.state("mars", "sun", at_s) + np.array([3700, 0, 0, 0, 9, 0])
    start = propagator.propagate(lowest, at_s, 2.2e7).state
    arc = propagator.propagate(start, 2.2e7, 4e7, until_periapsis="mars")
    assert arc.time_s == pytest.approx(at_s, abs=1e-3)
    assert_allclose(arc.state[:3], lowest[:3], rtol=0, atol=1e-2)


@pytest.mark.parametrize("name", ["earth", "moon", "mars"])
@pytest.mark.parametrize("degree", [2, 3, 4])
def test_zonals_keep_the_energy_of_their_potential(ephemeris, name, degree):
    body = truth.body(name)
    propagator = truth.Propagator(truth.ForceModel(name, (), {name: degree}), ephemeris)
    start = truth.Elements(1.1 * body.radius_km, 0.1, 1.1, 1, 2).to_state(body.mu_km3_s2)
    states = propagator.sample(start, 0, np.linspace(0, 3e4, 100)).states
    r = np.linalg.norm(states[:, :3], axis=1)
    sine = states[:, :3] @ body.pole / r
    bulge = sum(
        j * (body.radius_km / r) ** n * legendre.Legendre.basis(n)(sine)
        for n, j in enumerate(body.zonals[: degree - 1], 2)
    )
    energy = (states[:, 3:] ** 2).sum(axis=1) / 2 - body.mu_km3_s2 / r * (1 - bulge)
    assert_allclose(energy, energy[0], rtol=1e-8)


@pytest.mark.parametrize(
    ("forces", "start", "to_s"),
    [
        (truth.ForceModel("earth", ["moon", "sun"], {"earth": 2}), None, 64 * HOUR),
        (truth.ForceModel("mars", (), {"mars": 4}), [3600, 0, 500, 0, 2, 2.9], -10 * HOUR),
    ],
)
def test_the_transition_matrix_is_the_derivative(ephemeris, injection, forces, start, to_s):
    propagator = truth.Propagator(forces, ephemeris)
    start = injection if start is None else np.array(start)
    nudges = np.array([1e-2] * 3 + [1e-5] * 3)
    stencil = {-2: 1 / 12, -1: -8 / 12, 1: 8 / 12, 2: -1 / 12}
    columns = [
        sum(w * propagator.propagate(start + k * nudge, 0, to_s).state for k, w in stencil.items())
        for nudge in np.diag(nudges)
    ]
    expected = np.array(columns).T / nudges
    track = propagator.sample(start, 0, [to_s, 1.01 * to_s], transition=True)
    arc = propagator.propagate(start, 0, to_s, transition=True)
    assert_allclose([arc.transition, track.transitions[0]], [expected] * 2, rtol=2e-5)


def test_perilune_is_found_once_from_either_side(lunar, ephemeris, injection):
    arc = lunar.propagate(injection, 0, 100 * HOUR, until_periapsis="Moon", until_surface=True)
    height_km = math.dist(arc.state[:3], ephemeris.position("moon", "earth", arc.time_s)) - 1738
    assert arc.event == truth.Event("periapsis", "moon")
    assert (arc.time_s, height_km) == pytest.approx((PERILUNE_S, 97), abs=0.05)
    on = lunar.propagate(arc.state, arc.time_s, 100 * HOUR, until_periapsis="moon")
    assert on.event is None
    back = lunar.propagate(on.state, on.time_s, 0, until_periapsis="moon")
    assert back.time_s == pytest.approx(arc.time_s, abs=1e-6)


def test_a_dropped_stone_lands_when_it_should(two_body):
    x = RADIUS / 20_000
    fall_s = math.sqrt(20_000**3 / (2 * MU)) * (math.sqrt(x - x * x) + math.acos(math.sqrt(x)))
    times_s = [0, fall_s - 1, fall_s + 1, 1e5]
    track = two_body.sample([20_000, 0, 0, 0, 0, 0], 0, times_s, until_surface=True)
    assert track.end.event == truth.Event("surface", "earth")
    assert track.end.time_s == pytest.approx(fall_s, abs=1e-6)
    assert (list(track.times_s), len(track.states)) == (times_s[:2], 2)


@pytest.mark.parametrize("height_km", [-0.001, 0.001])
def test_a_graze_of_one_metre_counts(two_body, height_km):
    start = truth.Elements(RADIUS + height_km, 1.5, anomaly_rad=-2).to_state(MU)
    arc = two_body.propagate(start, 0, 1e5, until_surface=True)
    assert (arc.event is not None) == (height_km < 0)


def test_the_moon_can_be_hit(lunar, ephemeris):
    start = ephemeris.state("moon", "earth", 0) + np.array([9000, 0, 0, -1, 0, 0])
    arc = lunar.propagate(start, 0, 1e5, until_surface=True)
    assert arc.event == truth.Event("surface", "moon")
    moon = ephemeris.position("moon", "earth", arc.time_s)
    assert math.dist(arc.state[:3], moon) == pytest.approx(1738, abs=1e-6)


def test_a_start_underground_stops_at_once(two_body):
    arc = two_body.propagate([6000, 0, 0, 0, 8, 0], 7, 100, until_surface=True)
    assert (arc.time_s, arc.event.kind) == (7, "surface")


def test_a_fall_into_the_centre_is_a_failed_run(two_body):
    with pytest.raises(RunError, match="centre"):
        two_body.propagate([7000, 0, 0, 0, 0, 0], 0, 1e4)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda p, s: p.propagate(s[:5], 0, 1), "six finite"),
        (lambda p, s: p.propagate(s * math.nan, 0, 1), "six finite"),
        (lambda p, s: p.propagate(s * 0, 0, 1), "very centre"),
        (lambda p, s: p.propagate(s, 0, math.nan), "finite number of seconds"),
        (lambda p, s: p.propagate(s, 0, 1e10), "outside the ephemeris"),
        (lambda p, s: p.propagate(s, 0, 1, mass_kg=0), "cannot fly"),
        (lambda p, s: p.propagate(s, 0, 1, until_periapsis="mars"), "not in the force model"),
        (lambda p, s: p.propagate(s, 0, 1).transition, "transition=True"),
        (lambda p, s: p.sample(s, 0, []), "one or more"),
        (lambda p, s: p.sample(s, 0, [2, 1]), "all rise"),
        (lambda p, s: p.sample(s, 0, [1, math.nan, 2]), "all rise"),
        (lambda p, s: truth.Propagator(p.forces, p.ephemeris, 0), "tolerance"),
    ],
)
def test_bad_input_names_its_cause(lunar, injection, call, cause):
    with pytest.raises(InputError, match=cause):
        call(lunar, injection)
