"""The filter's state vector, and how a small error in it grows over one step (Battin 9.1).

Every element is in metres, so that one scale serves them all: three of position, three of
velocity times `VELOCITY_UNIT_S`, and any others, which a step leaves as they are.
"""

from typing import Annotated

from flightsw.language import Format, Matrix, Setting, identity, routine, zeros

STATES = Setting("states", 6, limits=(6, 12))
VELOCITY_UNIT_S = Setting("velocity_unit_s", 4096.0, unit="s", limits=(1, 2**28))
"""A power of two near the time in which an error of velocity becomes one of position."""

Transition = Annotated[Matrix, Format(3, shape=(6, 6), name="transition")]


@routine
def transition(step_s: float, start: Matrix, middle: Matrix, end: Matrix) -> Transition:
    """Φ of δr̈ = G δr, to the fourth power of the step, from G at its start, middle and end."""
    weight = step_s * step_s / 6
    start = weight * start
    middle = weight * middle
    end = weight * end
    second_order = 1.5 * (middle @ middle)
    shared = identity(3) + 2 * middle + second_order
    units = step_s / VELOCITY_UNIT_S.value
    phi: Transition = zeros(6, 6)
    phi[0:3, 0:3] = shared + start
    phi[0:3, 3:6] = (identity(3) + middle) * units
    phi[3:6, 0:3] = (start + 4 * (middle + second_order) + end) * (1 / units)
    phi[3:6, 3:6] = shared + end
    return phi
