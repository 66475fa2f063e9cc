"""The sky as it truly is from the spacecraft: what a perfect sextant would read (Battin 7.2)."""

import math
from typing import NamedTuple

import numpy as np

from hw_model.devices.wiring import Body, Measurement
from hw_model.devices.world import Vector, World
from hw_model.vectors import array_cross, dot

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

LIGHT_M_S = 299_792_458.0
EARTH_FLATTENING = 1 / 298.257223563


class Sight(NamedTuple):
    """A line of sight to a body, or by default to a star."""

    direction: Vector
    body: Body | None = None
    range_m: float = math.inf
    range_rate_m_s: float = 0.0
    half_angle_rad: float = 0.0
    up: Vector | None = None
    """The vertical at a landmark."""
    shift: Vector | None = None
    """What aberration and light time add to the direction of each of its points."""
    squash: Vector | None = None
    """Of an ellipsoid: its pole, times the share by which the equator's radius is the longer."""

    @classmethod
    def to_body(cls, world: World, body: Body, time_s: float, height_m: float = 0.0) -> "Sight":
        """With its horizon at a height above its surface."""
        position_m, velocity_m_s = world.relative_state(body, time_s)
        range_m = _length(position_m)
        rate_m_s = dot(position_m.tolist(), velocity_m_s.tolist()) / range_m
        half_angle_rad = math.asin(min(1.0, (world.radius_m(body) + height_m) / range_m))
        return cls(position_m / range_m, body, range_m, rate_m_s, half_angle_rad)

    def to_landmark(self, offset_m: Vector) -> "Sight":
        """The line of sight to a point of this body, given from its centre."""
        position_m = self.direction * self.range_m + offset_m
        range_m, up = _length(position_m), _unit(offset_m)
        return Sight(position_m / range_m, self.body, range_m, up=up, shift=self.shift)

    def angle_to(self, other: "Sight") -> float:
        """As exact near 0 and π as anywhere, which the arccosine is not."""
        (x, y, z), (u, v, w) = self.direction.tolist(), other.direction.tolist()
        return 2 * math.atan2(math.hypot(x - u, y - v, z - w), math.hypot(x + u, y + v, z + w))

    def hides(self, other: "Sight") -> bool:
        if not (self.range_m < other.range_m and self.angle_to(other) < self.half_angle_rad):
            return False
        return self.squash is None or self.angle_to(other) < self._limb_rad(self._across(other))

    def elevation_of(self, other: "Sight", side: int) -> float:
        """The angle seen from the near limb (side 1), the centre (0) or the far limb (−1).

        It is measured in the plane through the centre, as Apollo's computer takes it to be.
        """
        angle_rad = self.angle_to(other)
        if self.shift is None and self.squash is None and other.shift is None:
            return angle_rad - side * self.half_angle_rad
        across = self._across(other)
        limb_rad = side * self._limb_rad(side * across) if side else 0.0
        seen_rad = self._as_seen(angle_rad, across, other.shift)
        return seen_rad - self._as_seen(limb_rad, across, self.shift)

    def diameter_rad(self) -> float:
        """As seen; of an ellipsoid, the longest."""
        if self.shift is None and self.squash is None:
            return 2 * self.half_angle_rad
        across = _normal_to(self.direction, self.direction if self.squash is None else self.squash)
        limbs_rad = self._limb_rad(across), -self._limb_rad(-across)
        near_rad, far_rad = (self._as_seen(each, across, self.shift) for each in limbs_rad)
        return near_rad - far_rad

    def _across(self, other: "Sight") -> Vector:
        """The unit vector at right angles to this line, on the side of the other."""
        return array_cross(_normal_to(self.direction, other.direction), self.direction)

    def _limb_rad(self, across: Vector) -> float:
        """From the centre to the limb on that side."""
        if self.squash is None:
            return self.half_angle_rad
        # Stretched along its pole the ellipsoid is a sphere, and a tangent stays a tangent.
        stretch = np.eye(3) + np.outer(self.squash, _unit(self.squash))
        centre, beside = stretch @ self.direction, stretch @ across
        sine = min(1.0, math.sin(self.half_angle_rad) / math.hypot(*centre))
        beside = array_cross(_normal_to(centre, beside), _unit(centre))
        tangent = np.linalg.solve(stretch, math.sqrt(1 - sine**2) * _unit(centre) + sine * beside)
        return math.atan2(tangent @ across, tangent @ self.direction)

    def _as_seen(self, angle_rad: float, across: Vector, shift: Vector | None) -> float:
        """Where a point at that angle from this line appears, to the first order in v/c."""
        if shift is None:
            return angle_rad
        onward = math.cos(angle_rad) * across - math.sin(angle_rad) * self.direction
        return angle_rad + float(shift @ onward)

    def limb_is_lit(self, star: "Sight", side: int, sun: "Sight") -> bool:
        """Whether the Sun is up at the point of the limb that is towards or away from a star."""
        across = side * self._across(star)
        up = across * math.cos(self.half_angle_rad) - self.direction * math.sin(self.half_angle_rad)
        return self.is_day(up, sun)

    def is_day(self, up: Vector, sun: "Sight") -> bool:
        """Whether the Sun is up where this is the body's vertical."""
        to_sun_m = sun.direction * sun.range_m - self.direction * self.range_m
        return self.body == Body.SUN or bool(up @ to_sun_m > 0)


class Optics(NamedTuple):
    """How what is seen differs from the plain geometry of spheres and stars."""

    aberration: bool = False
    light_time: bool = False
    earth_ellipsoid: bool = False
    horizon_height_m: float = 0.0
    """Of the Earth's horizon, above its surface."""

    def to_body(self, world: World, body: Body, time_s: float) -> Sight:
        height_m = self.horizon_height_m if body == Body.EARTH else 0.0
        sight = Sight.to_body(world, body, time_s, height_m)
        if self.earth_ellipsoid and body == Body.EARTH:
            lost_m = EARTH_FLATTENING * world.radius_m(body)
            share = lost_m / (world.radius_m(body) + height_m - lost_m)
            sight = sight._replace(squash=share * world.pole(body, time_s))
        if not (self.aberration or self.light_time):
            return sight
        # In the time r/c that its light takes, a body moves by r times its velocity over c.
        own_m_s = _own_velocity(world, time_s)
        its_m_s = own_m_s + world.relative_state(body, time_s)[1]
        shift = (self.aberration * own_m_s - self.light_time * its_m_s) / LIGHT_M_S
        return sight._replace(shift=shift)

    def to_star(self, world: World, direction: Vector, time_s: float) -> Sight:
        shift = _own_velocity(world, time_s) / LIGHT_M_S if self.aberration else None
        return Sight(direction, shift=shift)


def _own_velocity(world: World, time_s: float) -> Vector:
    """About the Sun, whose own motion would add 0.01″."""
    return -world.relative_state(Body.SUN, time_s)[1]


def true_value(kind: Measurement, body: Sight, target: Sight | None) -> float:
    """An angle, a range or a range rate; `target` is the star or the second body."""
    if target is not None:
        return body.elevation_of(target, LIMB_SIDE.get(kind, 0))
    if kind == Measurement.DIAMETER:
        return body.diameter_rad()
    return body.range_m if kind == Measurement.RANGE else body.range_rate_m_s


def _length(vector: Vector) -> float:
    return math.hypot(*vector.tolist())


def _unit(vector: Vector) -> Vector:
    return vector / _length(vector)


def _normal_to(one: Vector, other: Vector) -> Vector:
    """A unit vector at right angles to both; any such, if they are in line."""
    normal = array_cross(one, other)
    return _unit(normal if normal.any() else array_cross(one, np.eye(3)[abs(one).argmin()]))
