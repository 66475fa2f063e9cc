"""What navigation and guidance tell the ground. The formats are wide enough for any mission."""

from enum import IntEnum
from typing import Annotated

from flightsw.language import Format, Telemetry, Time, Vector
from hw_model.devices.wiring import Body

_Place = Annotated[Vector, Format(40, 3, "m")]
_Motion = Annotated[Vector, Format(18, 3, "m/s")]
_Distance = Annotated[float, Format(34, 3, "m")]
_Speed = Annotated[float, Format(18, 3, "m/s")]
_Angle = Annotated[float, Format(2, 3, "rad")]
_Ratio = Annotated[float, Format(2, 3)]
_Residual = Annotated[float, Format(16, 3)]

MAX_RESIDUAL = 65_000.0


class Estimate(Telemetry, code=16):
    """Where the computer believes that it is: at the start, after each event and at arrival."""

    time: Time
    centre: Body
    position: _Place
    velocity: _Motion
    sigma: _Distance
    velocity_sigma: _Speed
    axis_sigmas: Annotated[Vector, Format(34, 3, "m")]
    correlations: Annotated[Vector, Format(1, 3)]
    """Of x with y, y with z and z with x. With `axis_sigmas`, the covariance of the position."""


class Sighting(Telemetry, code=17):
    """A sighting, what was measured less what was expected, and whether the filter used it."""

    number: int
    time: Time
    kind: int
    """A `Measurement`."""
    body: Body
    target: int
    status: int
    """A `SextantStatus`."""
    residual: _Residual
    """In rad, or for the radar in km and m/s, and no more than `MAX_RESIDUAL`."""
    spread: _Residual
    accepted: bool


class Burn(Telemetry, code=18):
    """A burn as the computer believes that it was made, and the time of its middle."""

    number: int
    time: Time
    delta_v: _Motion
    duration: Time


class SextantBias(Telemetry, code=19):
    """Follows each estimate, if the filter has this state."""

    time: Time
    bias: _Angle
    sigma: _Angle


class ClockError(Telemetry, code=20):
    """Follows each estimate, if the filter has these states. The offset is that at time zero."""

    time: Time
    offset: Time
    offset_sigma: Time
    drift: _Ratio
    drift_sigma: _Ratio


class Decision(Telemetry, code=21):
    """The ratios of Battin 9.5 at a decision point, up to 3. A burn leaves `r_p` at 0."""

    time: Time
    r_v: _Ratio
    r_p: _Ratio
    burns: bool
    sights: bool


class Stage(IntEnum):
    PARKING = 0
    INJECTION = 1
    MIDCOURSE = 2
    INSERTION = 3
    ORBIT = 4
    SPIRAL = 5
    ORIENTATION = 6
    PRE_COAST = 7
    COAST = 8
    APPROACH = 9


class Phase(Telemetry, code=22):
    """A phase of the flight begins. It lasts until the next does, or to the end."""

    stage: Stage
    time: Time


class Steering(Telemetry, code=23):
    """A cycle of guidance in a long burn: the velocity to be gained, and the seconds it needs."""

    time: Time
    to_gain: Annotated[Vector, Format(16, 2, "m/s")]
    to_go: Annotated[float, Format(16, 2, "s")]


class Fix(Telemetry, code=30):
    """A celestial fix: how far it finds the position and the clock from their estimates."""

    time: Time
    angles: int
    shift: _Place
    sigma: _Distance
    clock_shift: Time
    clock_sigma: Time
