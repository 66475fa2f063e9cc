"""What a scenario may ask of the rope, as far as its keys alone can tell."""

from collections.abc import Iterator

from hw_model.errors import InputError
from sim.apollo import comanche
from sim.apollo.pad_load import ORIGIN
from sim.common.units import DAY_S
from sim.scenario.assumed import AssumedScenario
from sim.scenario.plan import Sighting

OURS = "set program.name to 'moon'"
_MOST_DAYS = 14
"""The Moon's polynomial reaches 7.7 days either side of its middle."""
_MOST_DAYS_FROM_ORIGIN = 990
"""Beyond that the Moon's orientation overflows, and the stars have left their places."""


def check_keys(scenario: AssumedScenario) -> None:
    if refusal := next(_refusals(scenario), None):
        raise InputError(refusal)


def place_of(scenario: AssumedScenario, sighting: Sighting) -> str:
    return f"sightings, at {scenario.mission.when(sighting.at_s)}"


def _refusals(scenario: AssumedScenario) -> Iterator[str]:
    for key in "burns", "manoeuvres", "decisions":
        if getattr(scenario, key):
            cause = f"Apollo's rope only navigates here, and makes no {key} ({key})"
            yield f"{cause}; set {key} to [], or {OURS}"
    for key in "computer", "filter":
        section = getattr(scenario, key)
        for name, value in section:
            if value != getattr(type(section)(), name):
                cause = f"Apollo's rope cannot be given another {key} ({key}.{name})"
                yield f"{cause}; leave that key out, or {OURS}"
    if scenario.formats:
        yield f"the formats of Apollo's rope are fixed (formats); leave them out, or {OURS}"
    yield from _of_mission(scenario)
    for sighting in scenario.sightings:
        place = place_of(scenario, sighting)
        if (sighting.body, sighting.kind) not in comanche.HORIZONS:
            cause = f"Apollo's rope takes no {sighting.kind} sighting of {sighting.body} ({place})"
            yield f"{cause}; use star-horizon or star-far-horizon, of earth or moon"
        elif sighting.star not in comanche.STARS:
            cause = f"{sighting.star} is not among the 37 stars of Apollo's rope ({place})"
            yield f"{cause}; choose from {', '.join(sorted(comanche.STARS))}"


def _of_mission(scenario: AssumedScenario) -> Iterator[str]:
    mission = scenario.mission
    if mission.centre not in ("earth", "moon"):
        yield f"Apollo's rope flies only near the Earth and the Moon (mission.centre); {OURS}"
    if mission.arrival_s > _MOST_DAYS * DAY_S:
        cause = f"Apollo's rope holds the Moon's path for {_MOST_DAYS} days (mission.arrival_s)"
        yield f"{cause}; arrive sooner, or {OURS}"
    start_s, reach_s = mission.start_epoch.seconds_since(ORIGIN), _MOST_DAYS_FROM_ORIGIN * DAY_S
    if not -reach_s <= start_s <= reach_s - mission.arrival_s:
        first, last = (ORIGIN.after(side * reach_s).iso()[:10] for side in (-1, 1))
        cause = f"Apollo's rope knows the sky only from {first} to {last} (mission.epoch)"
        yield f"{cause}; fly between those dates, or {OURS}"
