"""What each measurement of Battin 7.2 would tell, at many points of the reference at once."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hw_model.devices import wiring
from hw_model.devices.sextant import OCCULTATION_WATCH_S
from hw_model.devices.sky import LIMB_SIDE
from sim import truth
from sim.common.arrays import Flags, Floats
from sim.ground.reference import Reference
from sim.scenario import Sighting
from sim.scenario.statistics import Errors, SextantErrors

UNKNOWNS = 9
"""Position and velocity in km and km/s, then the three constants below."""
BIAS, CLOCK_OFFSET, CLOCK_DRIFT = 6, 7, 8
NOISES = ("sextant noise", "horizon", "radar")

_ANGLE_STEP_RAD = wiring.SEXTANT_ANGLE.decode([0, 1])[0]
_RANGE_STEP_KM = wiring.SEXTANT_RANGE.decode([0, 0, 1])[0] / 1000
_RANGE_RATE_STEP_KM_S = wiring.SEXTANT_RANGE_RATE.decode([0, 1])[0] / 1000
_MOMENT_S = 0.01
_TINY = 1e-30


@dataclass(frozen=True)
class Measurements:
    """One sighting as if it were taken at each of some times, in rad, km or km/s."""

    values: Floats
    sensitivities: Floats
    """The book's b: the derivatives of the reading by the `UNKNOWNS`."""
    visible: Flags
    true_variances: Floats
    """By `NOISES`, along the last axis."""
    assumed_variances: Floats

    def in_sigmas(self) -> tuple[Floats, Floats]:
        """The sensitivities and the true variances, in units of the assumed σ."""
        assumed = self.assumed_variances[:, None]
        return self.sensitivities / np.sqrt(assumed), self.true_variances / assumed


@dataclass(frozen=True)
class _Line:
    """Lines of sight to a body, a landmark or, at an infinite range, a star."""

    direction: Floats
    range_km: Floats
    velocity_km_s: Floats
    half_angle_rad: Floats
    body: str | None = None

    @classmethod
    def to(cls, relative: Floats, body: str, radius_km: float) -> "_Line":
        range_km = np.maximum(np.linalg.norm(relative[:, :3], axis=1), _TINY)
        half_angle_rad = np.arcsin(radius_km / np.maximum(range_km, radius_km))
        direction = relative[:, :3] / range_km[:, None]
        return cls(direction, range_km, relative[:, 3:], half_angle_rad, body)

    def angle_to(self, other: "_Line") -> Floats:
        apart = np.linalg.norm(self.direction - other.direction, axis=1)
        together = np.linalg.norm(self.direction + other.direction, axis=1)
        return np.asarray(2 * np.arctan2(apart, together))

    def towards(self, other: "_Line") -> Floats:
        """The unit vector square to this line, in the plane of the two."""
        across = other.direction - _dot(other.direction, self.direction)[:, None] * self.direction
        return np.asarray(across / np.maximum(np.linalg.norm(across, axis=1), _TINY)[:, None])

    def half_angle_gradient(self) -> Floats:
        return self.direction * (np.tan(self.half_angle_rad) / self.range_km)[:, None]


class Sky:
    """The sky from the reference at some times.

    `errors` are the true ones; the reference knows only those that the filter assumes.
    `margin_rad` keeps visible sightings so far inside every limit, for a flight that is off course.
    """

    def __init__(
        self, reference: Reference, errors: Errors, times_s: ArrayLike, margin_rad: float = 0.0
    ) -> None:
        self.reference, self.errors, self.margin_rad = reference, errors, margin_rad
        self.times_s = np.asarray(times_s, np.float64)
        self.points = reference.at(self.times_s)
        self._scenario = reference.scenario
        self._stars = reference.scenario.catalogue
        self._lines: dict[str, _Line] = {}

    def range_km(self, body: str) -> Floats:
        return self._body(body).range_km

    def angle_rad(self, body: str, other: str) -> Floats:
        """Between the centres of two bodies."""
        return self._body(body).angle_to(self._body(other))

    def measure(self, sighting: Sighting) -> Measurements:
        """Its own time is not used. An occultation is the star's elevation, which it finds zero."""
        lines = self._sighted(sighting)
        sensitivities = np.zeros((len(self.times_s), UNKNOWNS))
        if sighting.kind == "range-rate":
            values, sensitivities[:, :6], rates = self._range_rate(sighting.body)
        else:
            values, gradients = _geometry(sighting, lines)
            sensitivities[:, :3] = sum(gradients)
            pairs = zip(gradients, lines, strict=True)
            rates = -np.sum([_dot(gradient, line.velocity_km_s) for gradient, line in pairs], 0)
        sensitivities[:, BIAS] = sighting.kind not in ("occultation", "range", "range-rate")
        # A clock that is ahead marks early.
        sensitivities[:, CLOCK_OFFSET] = -rates
        sensitivities[:, CLOCK_DRIFT] = -rates * self.times_s
        return Measurements(
            values,
            sensitivities,
            self._visible(sighting, lines, values),
            self._variances(sighting, lines, self.errors.sextant, self.errors.scale),
            self._variances(sighting, lines, self._scenario.assumed.sextant, 1.0).sum(axis=1),
        )

    def measure_each(self, options: Sequence[Sighting]) -> tuple[Flags, Floats, Floats]:
        """By time and then by option: whether it is visible, and the two parts of `in_sigmas`."""
        parts = [(each.visible, *each.in_sigmas()) for each in map(self.measure, options)]
        visible, rows, noises = (np.stack(part, axis=1) for part in zip(*parts, strict=True))
        return visible, rows, noises

    def _relative(self, body: str, times_s: Floats, states: Floats) -> Floats:
        ephemeris = self.reference.propagator.ephemeris
        return ephemeris.state(body, self._scenario.mission.centre, times_s) - states

    def _body(self, name: str) -> _Line:
        if name not in self._lines:
            relative = self._relative(name, self.times_s, self.points.states)
            self._lines[name] = _Line.to(relative, name, truth.body(name).radius_km)
        return self._lines[name]

    def _landmark(self, name: str) -> Floats:
        epoch = self.reference.propagator.ephemeris.epoch
        return self._scenario.landmarks[name].state(epoch, self.times_s)

    def _sighted(self, sighting: Sighting) -> list[_Line]:
        """The body or landmark, then any second body or star."""
        lines = [self._body(name) for name in (sighting.body, sighting.other) if name]
        if sighting.landmark is not None:
            centre = self._relative(sighting.body, self.times_s, self.points.states)
            lines[0] = _Line.to(centre + self._landmark(sighting.landmark), sighting.body, 0.0)
        if sighting.star is not None:
            zeros = np.zeros((len(self.times_s), 3))
            direction = zeros + truth.star(sighting.star, self._stars).direction
            lines.append(_Line(direction, zeros[:, 0] + math.inf, zeros, zeros[:, 0]))
        return lines

    def _range_rate(self, body: str) -> tuple[Floats, Floats, Floats]:
        """Its value, its gradient in position and velocity, and its own rate."""
        line, propagate = self._body(body), self.reference.propagator.propagate
        values = _dot(line.direction, line.velocity_km_s)
        turning = (line.velocity_km_s - values[:, None] * line.direction) / line.range_km[:, None]
        now = zip(self.points.states, self.times_s, strict=True)
        soon = np.array([propagate(state, at_s, at_s + _MOMENT_S).state for state, at_s in now])
        gained = self._relative(body, self.times_s + _MOMENT_S, soon)[:, 3:] - line.velocity_km_s
        rates = _dot(turning, line.velocity_km_s) + _dot(line.direction, gained) / _MOMENT_S
        return values, -np.hstack([turning, line.direction]), rates

    def _variances(
        self, sighting: Sighting, lines: list[_Line], errors: SextantErrors, scale: float
    ) -> Floats:
        variances = np.zeros((len(self.times_s), len(NOISES)))
        sextant, horizon, radar = variances.T
        if sighting.kind == "range":
            radar += (scale * errors.range_m / 1000) ** 2 + _RANGE_STEP_KM**2 / 12
        elif sighting.kind == "range-rate":
            radar += (scale * errors.range_rate_m_s / 1000) ** 2 + _RANGE_RATE_STEP_KM_S**2 / 12
        else:
            for line in lines:
                horizon += (scale * errors.horizon_km.get(line.body or "", 0) / line.range_km) ** 2
            if sighting.kind == "occultation":
                sextant += _ANGLE_STEP_RAD**2 / 12
            else:
                quantum_rad = max(self._scenario.sextant.quantum_rad, _ANGLE_STEP_RAD)
                sextant += (scale * errors.angle_rad) ** 2 + quantum_rad**2 / 12
        return variances

    def _visible(self, sighting: Sighting, lines: list[_Line], values: Floats) -> Flags:
        limits, margin_rad = self._scenario.sextant, self.margin_rad
        occults = sighting.kind == "occultation"
        visible = self._unhidden(sighting, lines[:1] if occults else lines)
        if sighting.kind in ("range", "range-rate"):
            return visible
        visible &= values <= math.radians(limits.max_angle_deg) - margin_rad
        if limits.sun_avoidance_deg:
            least_rad = math.radians(limits.sun_avoidance_deg) + margin_rad
            for line in lines[1:] if occults else lines:
                if line.body != "sun":
                    visible &= self._body("sun").angle_to(line) >= least_rad
        up = self._vertical(sighting, lines)
        if up is not None and sighting.landmark is not None:
            visible &= _dot(up, lines[0].direction) < -margin_rad
        if up is not None and limits.needs_lit_horizon and sighting.body != "sun":
            sun, body = self._body("sun"), self._body(sighting.body)
            to_sun = sun.direction * sun.range_km[:, None] - body.direction * body.range_km[:, None]
            visible &= _dot(up, to_sun) > margin_rad * np.linalg.norm(to_sun, axis=1)
        return visible

    def _unhidden(self, sighting: Sighting, lines: list[_Line]) -> Flags:
        forces = self.reference.propagator.forces
        clear = np.ones(len(self.times_s), dtype=bool)
        for name in filter(
            None, {forces.centre, *forces.perturbers, sighting.body, sighting.other}
        ):
            near = self._body(name)
            for line in lines:
                if line.body != name:
                    beside = near.angle_to(line) >= near.half_angle_rad + self.margin_rad
                    clear &= beside | (near.range_km >= line.range_km)
        return clear & (self._body(sighting.body).half_angle_rad < math.pi / 2)

    def _vertical(self, sighting: Sighting, lines: list[_Line]) -> Floats | None:
        """At the sighted landmark or point of the limb, if there is one."""
        if sighting.landmark is not None:
            position_km = self._landmark(sighting.landmark)[:, :3]
            return np.asarray(position_km / np.linalg.norm(position_km, axis=1)[:, None])
        if side := LIMB_SIDE.get(sighting.measurement):
            body, half_rad = lines[0], lines[0].half_angle_rad[:, None]
            outwards = side * body.towards(lines[1])
            return outwards * np.cos(half_rad) - body.direction * np.sin(half_rad)
        return None


def mark_time_s(reference: Reference, errors: Errors, sighting: Sighting) -> float | None:
    """The sighting's own time or, for an occultation, when the star crosses the limb if it does."""
    if sighting.kind != "occultation":
        return sighting.at_s
    first_s = sighting.at_s
    last_s = min(first_s + OCCULTATION_WATCH_S, reference.scenario.mission.arrival_s)
    for _ in range(2):
        times_s = np.linspace(first_s, last_s, 241)
        above = Sky(reference, errors, times_s).measure(sighting).values > 0
        if not (crossed := int(np.argmax(above != above[0]))):
            return None
        first_s, last_s = times_s[crossed - 1 : crossed + 1]
    return (first_s + last_s) / 2


def _geometry(sighting: Sighting, lines: list[_Line]) -> tuple[Floats, list[Floats]]:
    """The value, and the part of its gradient in the spacecraft's position due to each line."""
    body = lines[0]
    if sighting.kind == "range":
        return body.range_km, [-body.direction]
    if sighting.kind == "diameter":
        return 2 * body.half_angle_rad, [2 * body.half_angle_gradient()]
    other = lines[1]
    side = 1 if sighting.kind == "occultation" else LIMB_SIDE.get(sighting.measurement, 0)
    return body.angle_to(other) - side * body.half_angle_rad, [
        body.towards(other) / body.range_km[:, None] - side * body.half_angle_gradient(),
        other.towards(body) / other.range_km[:, None],
    ]


def _dot(left: Floats, right: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->i", left, right))
