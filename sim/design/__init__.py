"""Mission design on the ground, in float64: trajectories, and the scenarios that fly them.

Lengths are in km and times in seconds unless a name says otherwise. Numba, scipy and the scenario
schema are imported only when they are first needed.
"""

from sim.astro.determination import gauss
from sim.astro.hyperbolas import approach, escape, escape_velocity
from sim.astro.impulses import hohmann, one_impulse, two_impulses
from sim.astro.lambert import lambert
from sim.astro.perturbations import integrate
from sim.design.circumlunar import free_return
from sim.design.from_file import plan
from sim.design.lunar import lunar_transfer
from sim.design.matrices import conic_matrices, perturbation_matrices
from sim.design.missions import scenario_of
from sim.design.refinement import Ends, refine
from sim.design.tours import flyby
from sim.design.transfers import porkchop, transfer, window

__all__ = [
    "Ends",
    "approach",
    "conic_matrices",
    "escape",
    "escape_velocity",
    "flyby",
    "free_return",
    "gauss",
    "hohmann",
    "integrate",
    "lambert",
    "lunar_transfer",
    "one_impulse",
    "perturbation_matrices",
    "plan",
    "porkchop",
    "refine",
    "scenario_of",
    "transfer",
    "two_impulses",
    "window",
]
