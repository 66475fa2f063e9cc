"""A plan of fixes and corrections for a flight between planets (Battin 7.6, 8.4 and 9.6)."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from hw_model.errors import InputError
from sim.analysis.fix import possible_angles, star_names
from sim.analysis.greedy import GreedyChoice
from sim.common.arrays import Floats
from sim.common.units import DAY_S
from sim.forecast.moments import Moments, guidance_laws
from sim.forecast.sky import UNKNOWNS, Sky
from sim.ground.reference import Reference
from sim.scenario import Scenario, Sighting

__all__ = ["with_fixes"]

ANGLES = 6
BURN_DELAY_S = 600.0
"""From a fix to its correction."""

_STARS = 20
_MARGIN_RAD = math.radians(5)
_BODIES = ("sun", "venus", "earth", "moon", "mars")
_EXCHANGES = 3
_WEIGHT_ALONG = 0.1
"""Of a kilometre along the approach, which costs a little fuel, against one across it."""
_FAR_KM = 1e8
"""Knowing the position this well lets angles be compared that do not yet make a fix."""


def with_fixes(
    scenario: Scenario, fixes_s: Sequence[float] | None = None, burns_s: Sequence[float] = ()
) -> Scenario:
    """The scenario with six angles at each of some times, a fix that tells most about the miss.

    Without times, each leg up to a waypoint or the arrival gets eight fixes and six burns.
    """
    if fixes_s is None:
        events = list(_usual_events(scenario))
        fixes_s = [time_s for time_s, _ in events]
        burns_s = [time_s + BURN_DELAY_S for time_s, burns in events if burns]
    burns = scenario.burns_at(burns_s)
    scenario = scenario.model_copy(update={"sightings": (), "burns": burns})
    sightings = tuple(_best_angles(scenario, sorted(fixes_s)))
    return scenario.model_copy(update={"sightings": sightings})


def _usual_events(scenario: Scenario) -> Iterator[tuple[float, bool]]:
    """The time of each fix and whether a burn follows. They crowd where a planet is near."""
    ends_s = [0.0, *(each.at_s for each in scenario.guidance.waypoints), scenario.mission.arrival_s]
    for from_s, to_s in itertools.pairwise(ends_s):
        day_s = min(DAY_S, (to_s - from_s) / 100)
        for time_s, burns in (
            (from_s + 0.2 * day_s, False),
            (from_s + 1.5 * day_s, True),
            (from_s + 8 * day_s, True),
            (from_s + 0.6 * (to_s - from_s), True),
            (to_s - 20 * day_s, True),
            (to_s - 6 * day_s, False),
            (to_s - 3 * day_s, True),
            (to_s - 0.6 * day_s, True),
        ):
            yield 60.0 * round(time_s / 60), burns


def _best_angles(scenario: Scenario, fixes_s: Sequence[float]) -> Iterator[Sighting]:
    """Fix by fix, with what the filter knows by then."""
    bodies = dict.fromkeys([*_BODIES, scenario.mission.target, *scenario.forces.perturbers])
    options = possible_angles(0, list(bodies), star_names(_STARS, scenario.catalogue))
    reference = Reference(scenario.as_assumed())
    sky = Sky(reference, scenario.errors, fixes_s, _MARGIN_RAD)
    visible, rows, noises = sky.measure_each(options)

    burns_s = [burn.at_s for burn in scenario.burns]
    laws = guidance_laws(reference, reference.at(burns_s))
    events = sorted(
        (time_s, burns, index)
        for burns, times_s in enumerate([fixes_s, burns_s])
        for index, time_s in enumerate(times_s)
    )
    coasts = reference.coasts([0.0, *(time_s for time_s, *_ in events)])
    moments, matrices = Moments(reference, scenario.errors, by_source=False), _miss_matrices(sky)
    for (time_s, burns, index), phi in zip(events, coasts, strict=True):
        moments = moments.coasted(phi)
        if burns:
            moments, _ = moments.corrected(laws[index])
            continue
        if len(seen := np.flatnonzero(visible[index])) < ANGLES:
            raise InputError(
                f"only {len(seen)} angles are visible at {time_s / DAY_S:g} d;"
                " widen the sextant's limits"
            )
        chosen = seen[_chosen(rows[index, seen], moments.believed_root, matrices[index])]
        moments = moments.sighted(rows[index, chosen], noises[index, chosen])
        yield from (options[each].model_copy(update={"at_s": time_s}) for each in chosen)


def _miss_matrices(sky: Sky) -> Floats:
    """At each fix, the matrix from the errors of the estimate to that of the miss."""
    reference = sky.reference
    on_time = _WEIGHT_ALONG if reference.scenario.guidance.arrival == "fixed" else 0.0
    matrices = np.zeros((len(sky.times_s), 3, UNKNOWNS))
    for matrix, time_s, phi in zip(
        matrices, sky.times_s, reference.onwards(sky.points), strict=True
    ):
        along = _approach(reference, reference.aim_time_s(time_s))
        matrix[:, :6] = (np.eye(3) - (1 - on_time) * np.outer(along, along)) @ phi[:3]
    return matrices


def _approach(reference: Reference, time_s: float) -> Floats:
    """The direction of motion past the body that is nearest at a time."""
    scenario, (state,) = reference.scenario, reference.at([time_s]).states
    ephemeris, centre = reference.propagator.ephemeris, scenario.mission.centre
    bodies = scenario.mission.target, *scenario.forces.perturbers
    relative = [state - ephemeris.state(body, centre, time_s) for body in bodies]
    velocity = min(relative, key=lambda each: math.hypot(*each[:3]))[3:]
    return np.asarray(velocity / math.hypot(*velocity))


def _chosen(rows: Floats, root: Floats, to_miss: Floats) -> list[int]:
    """One angle makes the others a good fix by themselves; they are for the filter's miss."""
    alone = np.hstack([_FAR_KM * np.eye(UNKNOWNS, 3), np.eye(UNKNOWNS)[:, 6:] @ root[6:]])
    by_miss = GreedyChoice(rows @ root, np.eye(root.shape[1]), to_miss @ root)
    by_fix = GreedyChoice(rows @ alone, np.eye(alone.shape[1]), alone[:3])
    for_miss: list[int] = []
    for_fix: list[int] = []
    for _ in range(1 + _EXCHANGES):
        for _ in range(ANGLES - 1):
            for_miss = for_miss[2 - ANGLES :]
            for_miss.append(by_miss.best_next(for_miss + for_fix))
        for_fix = [by_fix.best_next(for_miss)]
    return for_miss + for_fix
