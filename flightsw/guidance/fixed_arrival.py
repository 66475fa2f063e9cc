"""Corrections that hold the point and the time of arrival (Battin 8.1)."""

from typing import Annotated

from flightsw.language import Format, Matrix, Row, Table, Time, Vector, routine
from flightsw.navigation.bodies import ORIGIN
from flightsw.navigation.state import position_from, velocity_from
from flightsw.quantities import Position, Velocity

Gain = Annotated[Matrix, Format(unit="1/s", name="guidance_gain", group="gains")]


class Correction(Row):
    """A point of the reference trajectory, about the origin, from which a coast hits the aim."""

    time: Time
    position: Position
    velocity: Velocity
    gain: Gain
    """The book's C*: how the velocity that is needed changes with position."""


CORRECTIONS = Table("corrections", Correction)


@routine
def velocity_correction(index: int) -> Vector:
    """Δv = C* δr − δv, for an estimate that stands at the correction's time."""
    off_course = position_from(ORIGIN) - CORRECTIONS[index].position
    off_speed = velocity_from(ORIGIN) - CORRECTIONS[index].velocity
    return CORRECTIONS[index].gain @ off_course - off_speed
