"""The estimate from celestial fixes: from the last two, or from all (Battin 8.1, 8.5, 8.6).

The book's sums over all the fixes are taken one fix at a time, which gives the same weights. The
start of the flight counts as a fix. Only the biased estimate trusts the velocity of injection.
"""

from enum import IntEnum
from typing import Annotated

import numpy as np

from flightsw.language import (
    Format,
    Matrix,
    Record,
    Setting,
    Vector,
    dot,
    identity,
    routine,
    zeros,
)
from flightsw.navigation.filter import apply_correction, start_estimate
from flightsw.navigation.fix import UNIT_M, along_position, fix_errors, inverse, solution
from flightsw.navigation.square_root import (
    add_uncertainty,
    propagate_uncertainty,
    reduce_uncertainty,
    uncertainty,
)
from flightsw.navigation.state import estimate, rectify
from flightsw.navigation.transition import VELOCITY_UNIT_S, Transition


class Estimator(IntEnum):
    TWO_FIXES = 0
    UNBIASED = 1
    BIASED = 2


ESTIMATOR = Setting("estimator", int(Estimator.BIASED))
"""How the fixes are combined. Follows from `filter.estimator`."""


_AT_A_FIX = np.eye(6)[:, 3:]
_NO_GATE = 2.0**60
"""Each angle of a fix has passed the gate already."""

_Response = Annotated[Matrix, Format(shape=(6, 3), name="response")]


class FreeVelocity(Record):
    """The book's R above V since the last fix, for a velocity then of which nothing is assumed."""

    pending: bool
    response: _Response


free_velocity = FreeVelocity()


@routine
def start_from_fix() -> None:
    start_estimate()
    if ESTIMATOR.value != Estimator.BIASED:
        _forget_velocity()


@routine
def _forget_velocity() -> None:
    free_velocity.pending = True
    free_velocity.response = _AT_A_FIX


@routine
def propagate_with_free_velocity(phi: Transition) -> None:
    """In place of `propagate_uncertainty`: a call of it would need room for a second Φ."""
    uncertainty.root = phi @ uncertainty.root
    if free_velocity.pending:
        free_velocity.response = phi @ free_velocity.response


@routine
def use_fix(determined: bool) -> None:
    """Take in `solution`. Of one that is undetermined, whatever it does tell is still used."""
    if determined and free_velocity.pending:
        _pass_through()
        return
    moved: Vector = zeros(3)
    for axis in range(3):
        if solution.rows[axis, axis] != 0:
            row: Vector = solution.rows[axis] / UNIT_M
            sensitivity, metres = along_position(row)
            residual: float = (solution.values[axis] - dot(row, moved)) * metres
            correction = reduce_uncertainty(sensitivity, metres**2, residual, _NO_GATE)[2]
            apply_correction(correction)
            moved += correction[0:3]


@routine
def _pass_through() -> None:
    """Take the path through the last fix and this one: δv = C δr, with C = V R⁻¹ (8.1)."""
    gain = free_velocity.response[3:6] @ inverse(
        free_velocity.response[0], free_velocity.response[1], free_velocity.response[2]
    )
    estimate.position += solution.shift
    estimate.velocity += gain @ solution.shift / VELOCITY_UNIT_S.value
    rectify()
    free_velocity.pending = False
    # The old error of position leaves, with its share of the velocity's, and the fix's enters.
    _shear(0.0, -gain)
    add_uncertainty(0, fix_errors())
    _shear(1.0, gain)
    if ESTIMATOR.value == Estimator.TWO_FIXES:
        _forget_velocity()


@routine
def _shear(kept: float, gain: Matrix) -> None:
    phi: Transition = identity(6)
    phi[0:3, 0:3] = kept * identity(3)
    phi[3:6, 0:3] = gain
    propagate_uncertainty(phi)
