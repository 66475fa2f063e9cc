"""What navigation and guidance tell the ground. The formats are wide enough for any mission."""

from typing import Annotated

from flightsw.language import Format, Telemetry, Time, Vector
from hw_model.devices.wiring import Body

_Place = Annotated[Vector, Format(40, 3, "m")]
_Motion = Annotated[Vector, Format(18, 3, "m/s")]
_Distance = Annotated[float, Format(34, 3, "m")]
_Speed = Annotated[float, Format(18, 3, "m/s")]
_Residual = Annotated[float, Format(3, 2, "rad")]


class Estimate(Telemetry, code=16):
    """Where the computer believes that it is: at the start, after each event and at arrival."""

    time: Time
    centre: Body
    position: _Place
    velocity: _Motion
    sigma: _Distance
    velocity_sigma: _Speed


class Sighting(Telemetry, code=17):
    """A sighting, the angle measured less the angle expected, and whether the filter used it."""

    number: int
    time: Time
    kind: int
    """A `Measurement`."""
    body: Body
    target: int
    status: int
    """A `SextantStatus`."""
    residual: _Residual
    spread: _Residual
    accepted: bool


class Burn(Telemetry, code=18):
    """A burn as the computer believes that it was made, and the time of its middle."""

    number: int
    time: Time
    delta_v: _Motion
    duration: Time
