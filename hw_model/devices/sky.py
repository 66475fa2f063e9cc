"""The sky as it truly is from the spacecraft: what a perfect sextant would read (Battin 7.2)."""

import math
from dataclasses import dataclass

import numpy as np

from hw_model.devices.wiring import Body, Measurement
from hw_model.devices.world import Vector, World

STAR_MEASUREMENTS = (
    Measurement.STAR_HORIZON,
    Measurement.STAR_FAR_HORIZON,
    Measurement.STAR_BODY,
    Measurement.OCCULTATION,
    Measurement.STAR_LANDMARK,
)
RADAR_MEASUREMENTS = (Measurement.RANGE, Measurement.RANGE_RATE)

LIMB_SIDE = {Measurement.STAR_HORIZON: 1, Measurement.STAR_FAR_HORIZON: -1}
"""Which limb is sighted: the one towards the star, or the one away from it."""


@dataclass(frozen=True)
class Sight:
    """A line of sight to a body, or by default to a star."""

    direction: Vector
    body: Body | None = None
    range_m: float = math.inf
    range_rate_m_s: float = 0.0
    half_angle_rad: float = 0.0
    up: Vector | None = None
    """The vertical at a landmark."""

    @classmethod
    def to_body(cls, world: World, body: Body, time_s: float) -> "Sight":
        position_m, velocity_m_s = world.relative_state(body, time_s)
        range_m = math.hypot(*position_m)
        direction = position_m / range_m
        half_angle_rad = math.asin(min(1.0, world.radius_m(body) / range_m))
        return cls(direction, body, range_m, float(direction @ velocity_m_s), half_angle_rad)

    def to_landmark(self, offset_m: Vector) -> "Sight":
        """The line of sight to a point of this body, given from its centre."""
        position_m = self.direction * self.range_m + offset_m
        range_m = math.hypot(*position_m)
        return Sight(position_m / range_m, self.body, range_m, up=offset_m / math.hypot(*offset_m))

    def angle_to(self, other: "Sight") -> float:
        """As exact near 0 and π as anywhere, which the arccosine is not."""
        apart, together = self.direction - other.direction, self.direction + other.direction
        return 2 * math.atan2(math.hypot(*apart), math.hypot(*together))

    def hides(self, other: "Sight") -> bool:
        return self.range_m < other.range_m and self.angle_to(other) < self.half_angle_rad

    def limb_is_lit(self, star: "Sight", side: int, sun: "Sight") -> bool:
        """Whether the Sun is up at the point of the limb that is towards or away from a star."""
        across = star.direction - (star.direction @ self.direction) * self.direction
        across *= side / np.linalg.norm(across)
        up = across * math.cos(self.half_angle_rad) - self.direction * math.sin(self.half_angle_rad)
        return self.is_day(up, sun)

    def is_day(self, up: Vector, sun: "Sight") -> bool:
        """Whether the Sun is up where this is the body's vertical."""
        to_sun_m = sun.direction * sun.range_m - self.direction * self.range_m
        return self.body == Body.SUN or bool(up @ to_sun_m > 0)


def true_value(kind: Measurement, body: Sight, target: Sight | None) -> float:
    """An angle, a range or a range rate; `target` is the star or the second body."""
    if target is not None:
        return body.angle_to(target) - LIMB_SIDE.get(kind, 0) * body.half_angle_rad
    if kind == Measurement.DIAMETER:
        return 2 * body.half_angle_rad
    return body.range_m if kind == Measurement.RANGE else body.range_rate_m_s
