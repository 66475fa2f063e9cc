"""A plan of fixes and corrections for a flight between planets (Battin 7.6, 8.4 and 9.6)."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from hw_model.errors import InputError
from sim.analysis.fix import star_names
from sim.analysis.moments import Moments, guidance_laws
from sim.analysis.sky import UNKNOWNS, Floats, Sky
from sim.ground.reference import Reference
from sim.scenario import Burn, Scenario, Sighting

ANGLES = 6
BURN_DELAY_S = 600.0
"""From a fix to its correction."""

_DAY_S = 86_400.0
_STARS = 20
_MARGIN_RAD = math.radians(5)
_BODIES = ("sun", "venus", "earth", "moon", "mars")
_EXCHANGES = 3
_POSITION_WORTH = 0.02
"""Of a kilometre of position against one of miss: enough that each fix sees all three axes."""


def with_fixes(
    scenario: Scenario, fixes_s: Sequence[float] | None = None, burns_s: Sequence[float] = ()
) -> Scenario:
    """The scenario with six angles at each of some times, those that tell most about the miss.

    Without times, each leg up to a waypoint or the arrival gets eight fixes and six burns.
    """
    if fixes_s is None:
        events = list(_usual_events(scenario))
        fixes_s = [time_s for time_s, _ in events]
        burns_s = [time_s + BURN_DELAY_S for time_s, burns in events if burns]
    burns = tuple(Burn(at_s=time_s) for time_s in burns_s)
    scenario = scenario.model_copy(update={"sightings": (), "burns": burns})
    sightings = tuple(_best_angles(Reference(scenario), sorted(fixes_s)))
    return scenario.model_copy(update={"sightings": sightings})


def _usual_events(scenario: Scenario) -> Iterator[tuple[float, bool]]:
    """The time of each fix and whether a burn follows. They crowd where a planet is near."""
    ends_s = [0.0, *(each.at_s for each in scenario.guidance.waypoints), scenario.mission.arrival_s]
    for from_s, to_s in itertools.pairwise(ends_s):
        day_s = min(_DAY_S, (to_s - from_s) / 100)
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


def _best_angles(reference: Reference, fixes_s: Sequence[float]) -> Iterator[Sighting]:
    """Fix by fix, with what the filter knows by then."""
    scenario, options = reference.scenario, _options(reference.scenario)
    sky = Sky(reference, fixes_s, _MARGIN_RAD)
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
    moments, worths = Moments(reference, by_source=False), _worths(sky)
    for (time_s, burns, index), phi in zip(events, coasts, strict=True):
        moments = moments.coasted(phi)
        if burns:
            moments, _ = moments.corrected(laws[index])
            continue
        if len(seen := np.flatnonzero(visible[index])) < ANGLES:
            raise InputError(
                f"only {len(seen)} angles are visible at {time_s / _DAY_S:g} d;"
                " widen the sextant's limits"
            )
        root = moments.believed_root
        chosen = seen[_most_telling(rows[index, seen] @ root, worths[index] @ root)]
        moments = moments.sighted(rows[index, chosen], noises[index, chosen])
        yield from (options[each].model_copy(update={"at_s": time_s}) for each in chosen)


def _options(scenario: Scenario) -> list[Sighting]:
    bodies = dict.fromkeys([*_BODIES, scenario.mission.target, *scenario.forces.perturbers])
    pairs, stars = itertools.combinations(bodies, 2), star_names(_STARS)
    return [
        *(Sighting(at_s=0, kind="star-body", body=b, star=s) for b in bodies for s in stars),
        *(Sighting(at_s=0, kind="body-body", body=body, other=other) for body, other in pairs),
        *(Sighting(at_s=0, kind="diameter", body=body) for body in bodies),
    ]


def _worths(sky: Sky) -> Floats:
    """At each fix, the matrix from the errors of the estimate to those that matter."""
    reference, count = sky.reference, len(sky.times_s)
    worths = np.zeros((count, 6, UNKNOWNS))
    worths[:, :3, :6] = reference.onwards(sky.points)[:, :3]
    if reference.scenario.guidance.arrival == "variable":
        along = reference.approach_km_s / np.linalg.norm(reference.approach_km_s)
        worths[:, :3] = (np.eye(3) - np.outer(along, along)) @ worths[:, :3]
    worths[:, 3:, :3] = _POSITION_WORTH * np.eye(3)
    return worths


def _most_telling(rows: Floats, worth: Floats) -> list[int]:
    """Rows of measurements of errors of unit size: one by one, and then each exchanged in turn."""
    chosen: list[int] = []
    for _ in range(ANGLES * (1 + _EXCHANGES)):
        chosen = chosen[1 - ANGLES :]
        known = np.linalg.qr(np.vstack([np.eye(rows.shape[1]), rows[chosen]]), mode="r")
        root = np.linalg.inv(known)
        seen = rows @ root
        falls = ((seen @ (worth @ root).T) ** 2).sum(axis=1) / (1 + (seen**2).sum(axis=1))
        falls[chosen] = -1  # The same angle at the same time would have the same error.
        chosen.append(int(falls.argmax()))
    return chosen
