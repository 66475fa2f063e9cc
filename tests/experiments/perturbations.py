"""Cowell, Encke and the variation of parameters on the way to the Moon."""

import math

import sim
from sim import design, truth
from sim.astro.perturbations import METHODS

FLIGHT_S = 48 * 3600.0


def compare(tolerance: float) -> dict[str, tuple[int, float]]:
    """Each method's evaluations of the forces, and its distance in metres from the truth."""
    moon = sim.load_scenario("moon")
    world, start = (moon.force_model, moon.ephemeris()), moon.mission.initial_state
    true_km = truth.Propagator(*world).propagate(start, 0, FLIGHT_S).state[:3]
    ends = {each: design.integrate(each, *world, start, FLIGHT_S, tolerance) for each in METHODS}
    return {
        method: (end.evaluations, 1000 * math.dist(end.state[:3], true_km))
        for method, end in ends.items()
    }
