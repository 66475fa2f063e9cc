"""The search that every refinement makes."""

from collections.abc import Callable

import numpy as np

from hw_model.errors import InputError, RunError
from sim.common.arrays import Floats

_STEP = 1e-6
_MOST_TRIALS = 40
"""For each unknown."""


def find_root(errors: Callable[[Floats], Floats], guess: Floats, tolerance: float) -> Floats | None:
    """Unknowns near the guess that bring every error within the tolerance, if there are any.

    Unknowns and errors must be scaled so that 1 is a large change.
    """
    from scipy.optimize import root

    # MINPACK's differences are relative to the unknowns, so it is given ones that start at 1.
    options = {"eps": _STEP**2, "factor": 0.1, "xtol": 1e-14, "maxfev": _MOST_TRIALS * len(guess)}
    try:
        found = root(lambda ones: errors(guess + (ones - 1)), np.ones(len(guess)), options=options)  # type: ignore[call-overload]
    except (InputError, RunError):  # A trial has left the ephemeris or met the centre of a body.
        return None
    return guess + (found.x - 1) if abs(found.fun).max() < tolerance else None
