"""The filter's state vector, and how a small error in it grows over one step (Battin 9.1).

Every element is in metres, so that one scale serves them all: three of position, three of
velocity times `VELOCITY_UNIT_S`, and any others, which a step leaves as they are.
"""

from typing import Annotated

from flightsw.language import Format, Matrix, Setting, identity, routine, zeros

STATES = Setting("states", 6)
VELOCITY_UNIT_S = Setting("velocity_unit_s", 4096.0)
"""A power of two near the time in which an error of velocity becomes one of position."""

Transition = Annotated[Matrix, Format(3, shape=(6, 6), name="transition")]


@routine
def transition(step_s: float, start: Matrix, middle: Matrix, end: Matrix) -> Transition:
    """Φ, by one Nyström step of δr̈ = G δr, from G at the step's start, middle and end."""
    square = step_s * step_s
    start = square * start
    middle = square * middle
    end = square * end
    units = step_s / VELOCITY_UNIT_S.value
    pull = middle + middle @ start / 8
    phi: Transition = zeros(6, 6)
    phi[0:3, 0:3] = identity(3) + (start + 2 * pull) * (1 / 6)
    phi[0:3, 3:6] = (identity(3) + middle * (1 / 6)) * units
    phi[3:6, 0:3] = (start + 4 * pull + end + end @ pull / 2) * (1 / 6 / units)
    phi[3:6, 3:6] = identity(3) + (2 * middle + end + end @ middle / 4) * (1 / 6)
    return phi
