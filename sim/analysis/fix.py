"""The celestial fix: position and clock from angles taken together (Battin 7.3 to 7.6)."""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from hw_model.errors import InputError, suggestion
from sim import truth
from sim.analysis.greedy import GreedyChoice
from sim.common.arrays import Floats
from sim.common.units import DAY_S
from sim.forecast.moments import trace
from sim.forecast.sky import BIAS, CLOCK_OFFSET, Sky
from sim.ground.reference import Reference
from sim.results.designs import FixJson
from sim.results.folders import FORMAT
from sim.scenario import ScenarioSource, Settings, Sighting, Statistics, load_scenario

NEAR_BODIES = ("sun", "mercury", "venus", "earth", "moon", "mars")
MAX_ANGLES = 60

_UNKNOWNS = [0, 1, 2, CLOCK_OFFSET, BIAS]
_MARGIN_RAD = math.radians(1)
_LEAST_INDEPENDENCE = 1e-11
"""Of the weakest direction of a fix against the strongest, below which rounding decides it."""


@dataclass(frozen=True, eq=False)
class Fix:
    """The errors of a fix after its third angle and each later one; None until it is determined."""

    time_s: float
    angles: list[Sighting]
    visible: list[bool]
    """Whether the scenario's sextant could take each."""
    rms_km: list[float | None]
    clock_rms_s: list[float | None]
    weights: Floats
    """The book's F: from the residuals of all the angles to the position and the clock's error."""
    covariance: Floats
    """4 × 4, in km and s, of the errors that those two are left with."""

    def to_json(self) -> FixJson:
        """What `midcourse design fix --json` prints."""
        return {
            "format": FORMAT,
            "time_s": self.time_s,
            "angles": [angle_name(angle) for angle in self.angles],
            "visible": self.visible,
            "rms_km": self.rms_km,
            "clock_rms_s": self.clock_rms_s,
            "covariance": self.covariance.tolist(),
        }


def celestial_fix(
    scenario: ScenarioSource,
    time_s: float,
    angles: Iterable[str | Sighting],
    settings: Settings | None = None,
) -> Fix:
    """The maximum-likelihood fix from angles such as "earth:Vega", "earth:sun", "earth:diameter".

    The clock and the sextant's bias are unknowns too, known beforehand to their stated σ.
    """
    point = FixPoint(load_scenario(scenario, settings), time_s)
    sightings = [point.parse(each) if isinstance(each, str) else each for each in angles]
    _check_count(len(sightings))
    solutions = [point.solve(sightings[:count]) for count in range(3, len(sightings) + 1)]
    if solutions[-1] is None:
        raise InputError(
            "these angles leave the position undetermined (--angles);"
            " add an angle to another body, or a diameter"
        )
    return Fix(
        point.time_s,
        sightings,
        [point.sees(sighting) for sighting in sightings],
        [each and math.sqrt(trace(each[1][:3, :3])) for each in solutions],
        [each and math.sqrt(each[1][3, 3]) for each in solutions],
        *solutions[-1],
    )


def best_angles(
    scenario: ScenarioSource,
    time_s: float,
    count: int = 6,
    *,
    bodies: Sequence[str] | None = None,
    stars: int = 20,
) -> list[Sighting]:
    """The visible angles that fix the position best, the most useful first.

    They are chosen one by one, and then exchanged while that helps. `bodies` are by default the
    Sun, the inner planets, the Moon and the target; `stars` counts from the brightest.
    """
    _check_count(count)
    point = FixPoint(load_scenario(scenario), time_s, _MARGIN_RAD)
    names = [truth.body(name).name for name in bodies] if bodies else point.near_bodies
    every = possible_angles(time_s, names, star_names(stars, point.scenario.catalogue))
    choices = list(filter(point.sees, every))
    if len(choices) < count:
        raise InputError(
            f"only {len(choices)} angles are visible at {time_s / DAY_S:g} d;"
            " ask for fewer, or allow more stars"
        )
    greedy, found = point.choice_among(choices), []
    for name in names:  # A search that builds on one body seldom finds its way to another.
        own = [number for number, angle in enumerate(choices) if angle.body == name]
        start = greedy.filled([], min(2, len(own)), own)
        found.append(greedy.exchanged(greedy.filled(start, count)))
    return [choices[number] for number in greedy.filled([], count, min(found, key=greedy.rms))]


def possible_angles(time_s: float, bodies: Sequence[str], stars: Sequence[str]) -> list[Sighting]:
    """Between each two bodies, from each body to each star, and across each body."""
    pairs = [*itertools.combinations(bodies, 2), *itertools.product(bodies, [*stars, "diameter"])]
    return [_angle(time_s, *pair) for pair in pairs]


def star_names(count: int, among: Sequence[truth.Star] = truth.STARS) -> list[str]:
    """Those of the brightest stars. A scenario's own come after the built-in."""
    if not 1 <= count <= len(among):
        raise InputError(f"there are 1 to {len(among)} stars to use, not {count} (--stars)")
    return [star.name for star in among[:count]]


def angle_name(angle: Sighting) -> str:
    """As `celestial_fix` and --angles take it."""
    return f"{angle.body}:{angle.star or angle.other or angle.kind}"


class FixPoint:
    """One point of a scenario's reference, and the fixes that can be made there."""

    def __init__(self, scenario: ScenarioSource, time_s: float, margin_rad: float = 0.0) -> None:
        self.scenario, self.time_s = load_scenario(scenario), float(time_s)
        arrival_s = self.scenario.mission.arrival_s
        if not 0 <= time_s <= arrival_s:
            raise InputError(
                f"day {time_s / DAY_S:g} is outside the flight (--days);"
                f" choose one from 0 to {arrival_s / DAY_S:g}"
            )
        self.sky = Sky(
            Reference(self.scenario.as_assumed()), self.scenario.errors, [time_s], margin_rad
        )
        self.near_bodies = list(dict.fromkeys([*NEAR_BODIES, self.scenario.mission.target]))
        self.measure = cache(self.sky.measure)

    def angle(self, body: str, target: str) -> Sighting:
        """From a body to a star or another body, or its "diameter"."""
        return _angle(self.time_s, body, target)

    def parse(self, text: str) -> Sighting:
        body, _, target = (part.strip().casefold() for part in text.partition(":"))
        if not body or not target or body == target:
            raise InputError(
                f"'{text}' is not an angle (--angles);"
                " write it like earth:Vega, earth:sun or earth:diameter"
            )
        bodies = [each.name for each in truth.BODIES]
        targets = ["diameter", *bodies, *(star.name for star in self.scenario.catalogue)]
        for name, known, what in (body, bodies, "body"), (target, targets, "star or body"):
            if name not in map(str.casefold, known):
                raise InputError(f"no {what} '{name}' (--angles, {text}){suggestion(name, known)}")
        for name in {body, target} & {*bodies}:
            if self.sky.range_km(name)[0] <= truth.body(name).radius_km:
                raise InputError(f"the spacecraft is inside {name} then (--days); choose another")
        return self.angle(body, target)

    def sees(self, angle: Sighting) -> bool:
        return bool(self.measure(angle).visible[0])

    def solve(self, angles: Sequence[Sighting]) -> tuple[Floats, Floats] | None:
        """The weights and the true covariance of a fix (7.24, 7.26), if the angles make one."""
        measured = [self.measure(angle) for angle in angles]
        equations = np.vstack([self._rows(angles), np.eye(5)[3:]])
        if np.linalg.matrix_rank(equations[:, :3], rtol=_LEAST_INDEPENDENCE) < 3:
            return None
        square, triangle = np.linalg.qr(equations)
        weights = self._units[:, None] * np.linalg.solve(triangle, square[: len(angles)].T)
        weights = weights[:4] / np.sqrt([each.assumed_variances[0] for each in measured])

        errors = self.scenario.errors
        sensitivities = np.array([each.sensitivities[0, _UNKNOWNS] for each in measured])
        leaks = (weights @ sensitivities - np.eye(4, 5))[:, 3:]
        noise = weights * np.sqrt([each.true_variances.sum() for each in measured])
        root = np.hstack([noise, leaks * errors.scale * self._constant_sigmas(errors)])
        return weights, root @ root.T

    def choice_among(self, angles: Sequence[Sighting]) -> GreedyChoice:
        """For the least error of position, as the assumed statistics have it."""
        # Knowing the position to a million million km lets fewer than three angles be compared.
        return GreedyChoice(self._rows(angles), np.diag([1e-12] * 3 + [1.0] * 2), np.eye(3, 5))

    def _rows(self, angles: Sequence[Sighting]) -> Floats:
        rows = np.array([self.measure(angle).in_sigmas()[0][0, _UNKNOWNS] for angle in angles])
        return rows * self._units

    @cached_property
    def _units(self) -> Floats:
        """The constants are solved for in their assumed σ, so that a σ of zero needs no care."""
        return np.array([1.0, 1.0, 1.0, *self._constant_sigmas(self.scenario.assumed)])

    def _constant_sigmas(self, statistics: Statistics) -> Floats:
        clock_s = math.hypot(statistics.clock.offset_s, statistics.clock.drift * self.time_s)
        return np.array([clock_s, statistics.sextant.bias_rad])


def _check_count(count: int) -> None:
    if not 3 <= count <= MAX_ANGLES:
        raise InputError(f"a fix takes 3 to {MAX_ANGLES} angles, not {count}")


def _angle(time_s: float, body: str, target: str) -> Sighting:
    if target == "diameter":
        return Sighting(at_s=time_s, kind="diameter", body=body)
    if any(target == each.name for each in truth.BODIES):
        return Sighting(at_s=time_s, kind="body-body", body=body, other=target)
    return Sighting(at_s=time_s, kind="star-body", body=body, star=target)
