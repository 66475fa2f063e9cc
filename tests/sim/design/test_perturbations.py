"""The three methods of integration, and the perturbation matrices."""

import math

import numpy as np
import pytest

import sim
from hw_model.errors import InputError
from sim import design, truth
from sim.astro.conics import conic_transition
from tests.experiments.perturbations import compare

MU = truth.body("earth").mu_km3_s2
SKY = truth.Ephemeris(truth.Epoch.parse("2027-01-01"))


def test_the_three_methods_agree_with_the_truth_and_a_conic_saves_work():
    found = compare(1e-11)
    assert max(error_m for _, error_m in found.values()) < 1
    assert max(found["encke"][0], found["variation"][0]) < found["cowell"][0]


@pytest.mark.parametrize("method", ["cowell", "encke", "variation"])
def test_each_method_turns_the_node_of_a_low_orbit_at_the_known_rate(method):
    earth, orbit = truth.body("earth"), truth.Elements(7000, 0, 0.9, 1.0)
    forces = truth.ForceModel("earth", zonals={"earth": 2})
    end = design.integrate(method, forces, SKY, orbit.to_state(MU), 2 * orbit.period_s(MU), 1e-8)
    a_turn_rad = -3 * math.pi * earth.zonals[0] * (earth.radius_km / 7000) ** 2 * math.cos(0.9)
    node_rad = truth.Elements.from_state(MU, end.state).node_rad
    assert node_rad - 1 == pytest.approx(2 * a_turn_rad, rel=0.01)


@pytest.mark.parametrize("eccentricity", [0, 0.7, 1, 2.5])
@pytest.mark.parametrize("time_s", [10, -4000, 90_000])
def test_the_closed_form_is_the_integrated_transition(eccentricity, time_s):
    state = truth.Elements(7000, eccentricity, 0.5, 1, 2, -1.2).to_state(MU)
    flown = truth.Propagator(truth.ForceModel("earth"), SKY).propagate(
        state, 0, time_s, transition=True
    )
    assert conic_transition(MU, state, time_s)[1] == pytest.approx(flown.transition, rel=1e-6)


@pytest.mark.parametrize("share", [0, 0.3, 0.9])
def test_the_matrices_of_a_flight_to_mars(share):
    mission, mu = sim.load_scenario("mars-1").mission, truth.body("sun").mu_km3_s2
    time_s, arrival_s = share * mission.arrival_s, mission.arrival_s
    closed = design.conic_matrices(mu, mission.initial_state, time_s, arrival_s)
    integrated = design.perturbation_matrices("mars-1", time_s)
    for name in "r_s", "v", "r_star_s", "v_star", "c_star_per_s":
        assert getattr(closed, name) == pytest.approx(
            getattr(integrated, name), rel=1e-6, abs=1e-15
        )

    now, end = (truth.kepler(mu, mission.initial_state, each)[:3] for each in (time_s, arrival_s))

    def needed_km_s(offset_km):
        return design.lambert(mu, now + offset_km, end, arrival_s - time_s)[0].v1_km_s

    slopes = [(needed_km_s(step) - needed_km_s(-step)) / 200 for step in 100 * np.eye(3)]
    assert closed.c_star_per_s == pytest.approx(np.transpose(slopes), rel=1e-5)
    assert closed.c_star_per_s == pytest.approx(closed.c_star_per_s.T)


def test_at_arrival_there_is_no_guidance_matrix():
    at_arrival = design.conic_matrices(MU, [7000, 0, 0, 0, 8, 1], 900, 900)
    assert (at_arrival.r_star_s, at_arrival.v_star) == (
        pytest.approx(np.zeros((3, 3))),
        pytest.approx(np.eye(3)),
    )
    with pytest.raises(InputError, match="at arrival"):
        _ = at_arrival.c_star_per_s
