"""Random errors, each as the standard deviation of a normal distribution about zero."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from sim.scenario.base import BodyName, NonNegative, Number, Seconds, Section

_Sigmas = tuple[NonNegative, NonNegative, NonNegative]
_Small = Annotated[NonNegative, Field(le=1)]
_Offset = Annotated[Number, Field(ge=-0.9, le=0.9)]


class InjectionErrors(Section):
    """Up, across the plane of the orbit, and along the track."""

    position_km: _Sigmas = (0.0, 0.0, 0.0)
    velocity_m_s: _Sigmas = (0.0, 0.0, 0.0)

    def covariance_root(self, state: NDArray[np.float64]) -> NDArray[np.float64]:
        """W, in km and km/s and the frame of the state, such that W Wᵀ is the covariance."""
        up = state[:3] / np.linalg.norm(state[:3])
        across = np.cross(up, state[3:])
        if not across.any():  # A vertical flight has no plane; any will do.
            across = np.cross(up, np.eye(3)[np.argmin(abs(up))])
        across /= np.linalg.norm(across)
        axes = np.column_stack([up, across, np.cross(across, up)])
        root = np.zeros((6, 6))
        root[:3, :3] = axes * self.position_km
        root[3:, 3:] = axes * self.velocity_m_s / 1000
        return root


class SextantErrors(Section):
    angle_rad: _Small = 0.0
    horizon_km: dict[BodyName, NonNegative] = Field(default_factory=dict)
    """How well each body's limb or centre is defined; it adds (this / range)² to the variance."""
    bias_rad: _Small = 0.0
    """The same for every angle of a flight."""
    range_m: NonNegative = 0.0
    range_rate_m_s: NonNegative = 0.0


class BurnErrors(Section):
    size: _Small = 0.0
    """As a fraction of the thrust."""
    direction_rad: _Small = 0.0
    """The RMS of both axes together."""


class EngineErrors(Section):
    impulse: Annotated[NonNegative, Field(le=0.2)] = 0.0
    """As a fraction of the specific impulse. The flow is the same, so the thrust changes too."""


class PlatformErrors(Section):
    drift_rad_s: _Small = 0.0
    """About each axis."""


class FixedErrors(Section):
    """Errors that are the same in every flight. They are not scaled, and the ground is not told."""

    thrust: _Offset = 0.0
    """As a fraction of the thrust and of the flow."""
    impulse: _Offset = 0.0
    drift_rad_s: tuple[_Offset, _Offset, _Offset] = (0.0, 0.0, 0.0)


class ClockErrors(Section):
    offset_s: Seconds = 0.0
    drift: Annotated[NonNegative, Field(le=0.01)] = 0.0
    """Seconds gained in a second."""


class AccelerometerErrors(Section):
    scale: _Small = 0.0
    """As a fraction, on each axis."""
    bias_m_s2: _Small = 0.0


class Statistics(Section):
    injection: InjectionErrors = InjectionErrors()
    sextant: SextantErrors = SextantErrors()
    burn: BurnErrors = BurnErrors()
    engine: EngineErrors = EngineErrors()
    platform: PlatformErrors = PlatformErrors()
    clock: ClockErrors = ClockErrors()
    accelerometers: AccelerometerErrors = AccelerometerErrors()


class Errors(Statistics):
    scale: Annotated[NonNegative, Field(le=1000)] = 1.0
    """Multiplies every true error; 0 turns them off. The filter is not told."""
    fixed: FixedErrors = FixedErrors()
