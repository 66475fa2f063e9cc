"""Regression tests of flight code: scenarios held to `[expect]`, and routines called alone."""

from sim.check.calls import Call, OnboardRoutine
from sim.check.outcome import Checks, Outcome
from sim.check.runner import check

__all__ = ["Call", "Checks", "OnboardRoutine", "Outcome", "check"]
