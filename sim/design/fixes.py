"""A plan of fixes and corrections for a flight between planets (Battin 7.6, 8.4 and 9.6)."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from hw_model.errors import InputError
from sim.analysis.fix import star_names
from sim.analysis.moments import Moments, guidance_laws
from sim.analysis.sky import UNKNOWNS, Sky
from sim.common.arrays import Floats
from sim.common.units import DAY_S
from sim.ground.reference import Reference
from sim.scenario import Burn, Scenario, Sighting

__all__ = ["with_fixes"]

ANGLES = 6
BURN_DELAY_S = 600.0
"""From a fix to its correction."""

_STARS = 20
_MARGIN_RAD = math.radians(5)
_BODIES = ("sun", "venus", "earth", "moon", "mars")
_EXCHANGES = 3
_WORTH_ALONG = 0.1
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
    burns = tuple(Burn(at_s=time_s) for time_s in burns_s)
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
    reference, options = Reference(scenario.as_assumed()), _options(scenario)
    sky = Sky(reference, scenario.errors, fixes_s, _MARGIN_RAD)
    measured = [sky.measure(option) for option in options]
    visible = np.stack([each.visible for each in measured], axis=1)
    rows, noises = (
        np.stack(part, 1) for part in zip(*(m.weighed() for m in measured), strict=True)
    )

    burns_s = [burn.at_s for burn in scenario.burns]
    laws = guidance_laws(reference, reference.at(burns_s))
    events = sorted(
        (time_s, burns, index)
        for burns, times_s in enumerate([fixes_s, burns_s])
        for index, time_s in enumerate(times_s)
    )
    coasts = reference.coasts([0.0, *(time_s for time_s, *_ in events)])
    moments, worths = Moments(reference, scenario.errors, by_source=False), _worths(sky)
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
        chosen = seen[_most_telling(rows[index, seen], moments.believed_root, worths[index])]
        moments = moments.sighted(rows[index, chosen], noises[index, chosen])
        yield from (options[each].model_copy(update={"at_s": time_s}) for each in chosen)


def _options(scenario: Scenario) -> list[Sighting]:
    bodies = dict.fromkeys([*_BODIES, scenario.mission.target, *scenario.forces.perturbers])
    pairs, stars = itertools.combinations(bodies, 2), star_names(_STARS, scenario.catalogue)
    return [
        *(Sighting(at_s=0, kind="star-body", body=b, star=s) for b in bodies for s in stars),
        *(Sighting(at_s=0, kind="body-body", body=body, other=other) for body, other in pairs),
        *(Sighting(at_s=0, kind="diameter", body=body) for body in bodies),
    ]


def _worths(sky: Sky) -> Floats:
    """At each fix, the matrix from the errors of the estimate to that of the miss."""
    reference = sky.reference
    on_time = _WORTH_ALONG if reference.scenario.guidance.arrival == "fixed" else 0.0
    worths = np.zeros((len(sky.times_s), 3, UNKNOWNS))
    for worth, time_s, phi in zip(worths, sky.times_s, reference.onwards(sky.points), strict=True):
        along = _approach(reference, reference.aim_time_s(time_s))
        worth[:, :6] = (np.eye(3) - (1 - on_time) * np.outer(along, along)) @ phi[:3]
    return worths


def _approach(reference: Reference, time_s: float) -> Floats:
    """The direction of motion past the body that is nearest at a time."""
    scenario, (state,) = reference.scenario, reference.at([time_s]).states
    ephemeris, centre = reference.propagator.ephemeris, scenario.mission.centre
    bodies = scenario.mission.target, *scenario.forces.perturbers
    relative = [state - ephemeris.state(body, centre, time_s) for body in bodies]
    velocity = min(relative, key=lambda each: math.hypot(*each[:3]))[3:]
    return np.asarray(velocity / math.hypot(*velocity))


def _most_telling(rows: Floats, root: Floats, worth: Floats) -> list[int]:
    """One angle makes the others a good fix by themselves; they are for the filter's miss."""
    alone = np.hstack([_FAR_KM * np.eye(UNKNOWNS, 3), np.eye(UNKNOWNS)[:, 6:] @ root[6:]])
    for_miss: list[int] = []
    for_fix: list[int] = []
    for _ in range(1 + _EXCHANGES):
        for _ in range(ANGLES - 1):
            for_miss = for_miss[2 - ANGLES :]
            for_miss.append(_best_next(rows @ root, worth @ root, for_miss + for_fix))
        for_fix = [_best_next(rows @ alone, alone[:3], for_miss)]
    return for_miss + for_fix


def _best_next(rows: Floats, worth: Floats, taken: list[int]) -> int:
    """Of measurements of errors of unit size, the one that most reduces those that matter."""
    root = np.linalg.inv(np.linalg.qr(np.vstack([np.eye(rows.shape[1]), rows[taken]]), mode="r"))
    seen = rows @ root
    falls = ((seen @ (worth @ root).T) ** 2).sum(axis=1) / (1 + (seen**2).sum(axis=1))
    falls[taken] = -1  # The same angle at the same time would have the same error.
    return int(falls.argmax())
