"""Two-body motion: Kepler's problem, and orbital elements."""

import math
from dataclasses import astuple, dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from hw_model.errors import InputError
from sim.common.arrays import Floats

_NEGLIGIBLE = 1e-13


def kepler(mu_km3_s2: float, state: ArrayLike, time_s: float) -> Floats:
    """The state after a time, which may be negative, on any conic."""
    _check_mu(mu_km3_s2)
    moved = checked_state(state)
    if not math.isfinite(time_s):
        raise InputError(f"a time must be a finite number of seconds, not {time_s}")
    from sim.truth.kernels.kepler import coast

    coast(float(mu_km3_s2), moved, float(time_s))
    if not math.isfinite(moved.sum()):
        raise InputError(f"at {time_s:g} s the path is at the centre, or too far to represent")
    return moved


@dataclass(frozen=True)
class Elements:
    """A conic and a place on it, referred to the xy plane and the x axis.

    An equatorial orbit has its node on the x axis, and a circular one its periapsis at the node.
    """

    periapsis_km: float
    eccentricity: float
    inclination_rad: float = 0.0
    node_rad: float = 0.0
    argument_rad: float = 0.0
    anomaly_rad: float = 0.0
    """The true anomaly; negative on the way in."""

    def __post_init__(self) -> None:
        finite = math.isfinite(sum(astuple(self)))
        if not (finite and self.periapsis_km > 0 and self.eccentricity >= 0):
            raise InputError(f"{self} must be finite, with a periapsis above 0 and e of 0 or more")
        if 1.0 + self.eccentricity * math.cos(self.anomaly_rad) <= 0:
            limit_rad = math.acos(-1.0 / self.eccentricity)
            raise InputError(f"the anomaly is past the asymptote; stay within ±{limit_rad:g} rad")

    @classmethod
    def from_state(cls, mu_km3_s2: float, state: ArrayLike) -> Self:
        _check_mu(mu_km3_s2)
        position, velocity = checked_state(state).reshape(2, 3)
        momentum = np.cross(position, velocity)
        h, r = math.hypot(*momentum), math.hypot(*position)
        if h <= _NEGLIGIBLE * r * math.hypot(*velocity):
            raise InputError("the motion is straight up or down, so the orbit has no plane")
        tilt = math.hypot(momentum[0], momentum[1])
        node = math.atan2(momentum[0], -momentum[1]) if tilt > _NEGLIGIBLE * h else 0.0
        inclination = math.atan2(tilt, momentum[2])
        to_node, ahead = _plane(inclination, node)
        latitude = math.atan2(position @ ahead, position @ to_node)
        parameter = h * h / mu_km3_s2
        e_cos, e_sin = parameter / r - 1.0, h * float(position @ velocity) / (mu_km3_s2 * r)
        e = math.hypot(e_cos, e_sin)
        anomaly = math.atan2(e_sin, e_cos) if e > _NEGLIGIBLE else latitude
        argument = (latitude - anomaly) % math.tau
        return cls(parameter / (1.0 + e), e, inclination, node % math.tau, argument, anomaly)

    def to_state(self, mu_km3_s2: float) -> Floats:
        _check_mu(mu_km3_s2)
        e, anomaly = self.eccentricity, self.anomaly_rad
        to_node, ahead = _plane(self.inclination_rad, self.node_rad)
        cos, sin = math.cos(self.argument_rad + anomaly), math.sin(self.argument_rad + anomaly)
        up, forward = cos * to_node + sin * ahead, cos * ahead - sin * to_node
        parameter, nearness = self.periapsis_km * (1.0 + e), 1.0 + e * math.cos(anomaly)
        heading = e * math.sin(anomaly) * up + nearness * forward
        return np.concatenate(
            [parameter / nearness * up, math.sqrt(mu_km3_s2 / parameter) * heading]
        )

    @property
    def semi_major_axis_km(self) -> float:
        """Negative for a hyperbola, infinite for a parabola."""
        return math.inf if self.eccentricity == 1 else self.periapsis_km / (1 - self.eccentricity)

    @property
    def apoapsis_km(self) -> float:
        """Infinite unless the orbit is closed."""
        e = self.eccentricity
        return self.semi_major_axis_km * (1 + e) if e < 1 else math.inf

    def period_s(self, mu_km3_s2: float) -> float:
        """Infinite unless the orbit is closed."""
        _check_mu(mu_km3_s2)
        if self.eccentricity >= 1:
            return math.inf
        return math.tau * math.sqrt(self.semi_major_axis_km**3 / mu_km3_s2)


def _plane(inclination_rad: float, node_rad: float) -> tuple[Floats, Floats]:
    """Unit vectors to the ascending node, and a quarter turn further along the orbit."""
    cos, sin, level = math.cos(node_rad), math.sin(node_rad), math.cos(inclination_rad)
    return np.array([cos, sin, 0.0]), np.array(
        [-sin * level, cos * level, math.sin(inclination_rad)]
    )


def _check_mu(mu_km3_s2: float) -> None:
    if not 0 < mu_km3_s2 < math.inf:
        raise InputError(f"μ must be a finite number of km³/s² above 0, not {mu_km3_s2}")


def checked_state(state: ArrayLike) -> Floats:
    """A copy of a position and velocity."""
    copy = np.array(state, dtype=np.float64)
    numbers = copy.tolist()
    if copy.shape != (6,) or not math.isfinite(sum(numbers)):
        raise InputError(f"a state is six finite numbers, in km and km/s, not {numbers}")
    if not any(numbers[:3]):
        raise InputError("the position is the very centre of the body, where gravity is infinite")
    return copy
