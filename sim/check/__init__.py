"""Regression tests of flight code: scenarios held to `[expect]`, and routines called alone."""

from sim.check._calls import Call, OnboardRoutine
from sim.check._outcome import Checks, Outcome
from sim.check._runner import check

__all__ = ["Call", "Checks", "OnboardRoutine", "Outcome", "check"]
