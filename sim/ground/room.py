"""Which part of a scenario fills the computer's fixed memory, when its program does not fit."""

import contextlib
from collections.abc import Iterator
from typing import Any

from flightsw.compiler import TooLargeError
from flightsw.guidance.decision import DECISIONS
from flightsw.guidance.fixed_arrival import CORRECTIONS
from flightsw.language import Load, Table
from flightsw.language.data import fields_of
from flightsw.navigation.bodies import PATHS
from flightsw.navigation.measurements import STARS
from flightsw.sequencing.plan import PLAN
from flightsw.sequencing.sighting import SIGHTINGS
from hw_model.errors import InputError
from hw_model.profile import Profile
from sim.scenario.assumed import AssumedScenario

_NOTABLE_SHARE = 0.1


@contextlib.contextmanager
def tables_blamed(scenario: AssumedScenario, load: Load) -> Iterator[None]:
    """Around a compilation: if the tables are why it runs out of room, name the scenario's key."""
    available = scenario.computer.fixed_words
    words, what, key, remedy = max(_demands(scenario, load))
    if available < Profile().fixed_words:
        remedy += ", raise computer.fixed_words"
    refusal = InputError(
        f"program {load.program.name} is too large for fixed memory: {what} take about {words:,} of"
        f" its {available:,} words ({key}); {remedy}, or fly with --engine float"
    )
    if words > available:
        raise refusal
    try:
        yield
    except TooLargeError as error:
        if error.memory == "fixed" and words > _NOTABLE_SHARE * available:
            raise refusal from None
        raise


def _demands(scenario: AssumedScenario, load: Load) -> Iterator[tuple[int, str, str, str]]:
    def demand(count: int, what: str, *tables: Table[Any]) -> tuple[int, str]:
        hints = (fields_of(each.row).values() for each in tables if each in load.tables)
        return count * sum(load.form(it).size for row in hints for it in row), f"{count:,} {what}"

    points, paths = len(load.rows(DECISIONS)), len(load.rows(PATHS))
    yield (
        *demand(points, "decision points", PLAN, CORRECTIONS, DECISIONS),
        "decisions",
        "lengthen every_s",
    )
    yield *demand(len(scenario.sightings), "sightings", PLAN, SIGHTINGS), "sightings", "plan fewer"
    yield *demand(len(scenario.burns), "burns", PLAN, CORRECTIONS), "burns", "plan fewer"
    yield *demand(len(scenario.stars), "stars", STARS), "stars", "list fewer"
    shorter = "name fewer bodies, shorten the flight"
    yield *demand(paths, "pieces of the bodies' paths", PATHS), "forces.perturbers", shorter
