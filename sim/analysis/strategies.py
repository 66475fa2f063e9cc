"""The book's six rules for choosing the angles of a fix (Battin 7.6)."""

import itertools
import math

import numpy as np

from hw_model.errors import InputError
from sim import truth
from sim.analysis.fix import FixPoint, star_names
from sim.scenario import ScenarioSource, Sighting

# "near" and "second" are the nearest visible planets. "two stars" are those whose planes are most
# nearly square, and "star" is the one that adds most to the angles before it.
_RULES = {
    1: ("near:two stars", "near:sun", "second:two stars", "second:sun"),
    2: ("near:two stars", "near:sun", "sun:two stars", "sun:second"),
    3: ("sun:two stars", "sun:near", "near:two stars", "sun:second"),
    4: ("sun:two stars", "near:star", "near:star", "sun:near", "sun:second"),
    5: ("sun:two stars", "sun:near", "near:star", "near:star", "sun:second"),
    6: ("second:two stars", "near:star", "sun:second", "near:star", "sun:near"),
}
_RULES_WHEN_CLOSE = {number: (*rule[:-1], "near:diameter") for number, rule in _RULES.items()} | {
    2: ("near:two stars", "near:sun", "sun:star", "sun:second", "near:diameter")
}

_BOOK_STARS = [name for name in star_names(11) if name != "Betelgeuse"]
_GLARE_RAD = math.radians(15)
_MOON_APART_RAD = math.radians(3)
_CLOSE_RAD = 0.001
"""The least diameter that is worth measuring. The book gives none; its tables use 1.7 mrad."""


def strategy_angles(
    scenario: ScenarioSource, time_s: float, strategy: int, *, stars: int | None = None
) -> list[Sighting]:
    """The six angles that a strategy, from 1 to 6, takes at a time.

    It chooses among so many of the brightest `stars`, or by default among the book's ten.
    """
    if strategy not in _RULES:
        raise InputError(f"there is no strategy {strategy} (--strategy); choose one from 1 to 6")
    point = FixPoint(scenario, time_s)
    names = dict(zip(("sun", "near", "second"), ["sun", *_planets(point)], strict=False))
    close = "near" in names and _diameter_rad(point, names["near"]) >= _CLOSE_RAD
    allowed = _BOOK_STARS if stars is None else star_names(stars, point.scenario.catalogue)
    clear = [name for name in allowed if _clear_of_sun(point, name)]
    angles: list[Sighting] = []
    for step in (_RULES_WHEN_CLOSE if close else _RULES)[strategy]:
        body, target = (names.get(role, role) for role in step.split(":"))
        if {body, target} & {"near", "second"}:
            raise _unusable(strategy, "planets")
        if target not in ("star", "two stars"):
            angles.append(point.angle(body, target))
            continue
        choices = [angle for name in clear if point.sees(angle := point.angle(body, name))]
        if len(choices) < 2:
            raise _unusable(strategy, "stars")
        if target == "star":
            every = [*angles, *(choice for choice in choices if choice not in angles)]
            angles.append(every[point.choice_among(every).best_next([*range(len(angles))])])
        else:
            angles += _squarest(point, choices)
    return angles


def _unusable(strategy: int, things: str) -> InputError:
    return InputError(
        f"strategy {strategy} needs two {things} at least 15° from the Sun, and they are not there;"
        " choose another strategy or day"
    )


def _planets(point: FixPoint) -> list[str]:
    """The visible ones, nearest first. The Moon is second to the Earth if it stands clear of it."""
    sky, names = point.sky, [name for name in point.near_bodies if name not in ("sun", "moon")]
    if point.scenario.mission.target == "moon":
        names = ["earth", "moon"]
    visible = [name for name in names if _clear_of_sun(point, name)]
    visible.sort(key=lambda name: sky.range_km(name)[0])
    apart = sky.angle_rad("earth", "moon")[0] > _MOON_APART_RAD
    if visible[:1] == ["earth"] and apart and _clear_of_sun(point, "moon"):
        return ["earth", "moon"]
    return visible


def _clear_of_sun(point: FixPoint, name: str) -> bool:
    return bool(point.measure(point.angle("sun", name)).values[0] > _GLARE_RAD)


def _diameter_rad(point: FixPoint, name: str) -> float:
    return float(2 * truth.body(name).radius_km / point.sky.range_km(name)[0])


def _squarest(point: FixPoint, choices: list[Sighting]) -> tuple[Sighting, Sighting]:
    def overlap(pair: tuple[Sighting, Sighting]) -> float:
        first, second = (point.measure(angle).sensitivities[0, :3] for angle in pair)
        return float(np.abs(first @ second))

    return min(itertools.combinations(choices, 2), key=overlap)
