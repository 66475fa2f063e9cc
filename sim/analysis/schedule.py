"""Choosing what to sight and when to burn (Battin 8.4, 9.6 and 9.7)."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from hw_model.errors import InputError, RunError, suggestion
from sim.analysis.covariances import covariance
from sim.analysis.decisions import with_decisions_made
from sim.analysis.fix import NEAR_BODIES, star_names
from sim.analysis.plans import FUEL, MISS, Forecaster, Plan
from sim.analysis.search import Search
from sim.analysis.spread import MARGIN_RAD, NOTHING_VISIBLE, with_spread_sightings
from sim.common.arrays import Floats
from sim.common.text import counted, listed
from sim.common.warning import warnings_json
from sim.forecast.limits import with_expectations
from sim.forecast.linear import Covariance
from sim.forecast.sky import Sky
from sim.ground.reference import Reference
from sim.results.designs import ScheduleJson
from sim.results.folders import FORMAT
from sim.scenario import Scenario, ScenarioSource, Settings, Sighting, load_scenario

MAX_SIGHTINGS = 300
MAX_BURNS = 12

_GOALS = {"miss": MISS, "fuel": FUEL}
_LEAST_SPACING_S = 60.0
_COARSENESS = 0.03
"""The gap between slots, as a share of the time to the nearer end of the flight."""


@dataclass(frozen=True)
class Schedule:
    """The analyses of a scenario with its old plan and with the new one."""

    before: Covariance
    after: Covariance

    @property
    def scenario(self) -> Scenario:
        """With the new plan, ready to fly, and an `[expect]` from its forecast."""
        return with_expectations(self.after, self.before)

    def to_json(self) -> ScheduleJson:
        """What `midcourse design schedule --json` prints."""
        plan = self.scenario.to_table()
        return {
            "format": FORMAT,
            **self.after.plan_figures(),
            "before": self.before.plan_figures(),
            "plan": {key: plan[key] for key in ("sightings", "burns")},
            "warnings": warnings_json(self.after.warnings),
        }


def best_schedule(
    scenario: ScenarioSource,
    goal: str = "miss",
    settings: Settings | None = None,
    *,
    limit: float | None = None,
    sightings: int | None = None,
    burns: int | None = None,
    stars: int = 20,
    spacing_s: float = 900.0,
    keep_times: bool = False,
) -> Schedule:
    """Plan for the least RMS "miss" within a `limit` on fuel in m/s, or the reverse, in km.

    The limit and the numbers of sightings and burns are by default those of the present plan, and
    the new one uses the same kinds of sighting of the same bodies, with the brightest `stars`.
    Events are at least `spacing_s` apart. With `keep_times`, only what to sight is chosen.
    Planned burns are kept. With no burns at all, the plan is for the least navigation error.
    """
    scenario = with_decisions_made(load_scenario(scenario, settings))
    if (estimator := scenario.filter.estimator) != "recursive":
        raise InputError(
            f"schedules are for the Kalman filter, not the {estimator} estimate;"
            " set filter.estimator to 'recursive'"
        )
    if (least := _GOALS.get(goal.casefold())) is None:
        raise InputError(f"cannot plan for '{goal}' (--for){suggestion(goal, _GOALS)}")
    if limit is not None and not 0 < limit < math.inf:
        raise InputError(f"the limit must be a number above zero, not {limit:g} (--limit)")
    if keep_times and (sightings, burns) != (None, None):
        raise InputError("--keep-times keeps the numbers of sightings and burns; leave those out")
    if not _LEAST_SPACING_S <= spacing_s < math.inf:
        raise InputError(f"events must be at least {_LEAST_SPACING_S:g} s apart (--spacing-s)")
    count = _count("sightings", sightings, len(scenario.sightings), 1, MAX_SIGHTINGS)
    burn_count = _count("burns", burns, len(scenario.burns), 0, MAX_BURNS)
    before, reference = covariance(scenario), Reference(scenario.as_assumed())
    planned_s = [at_s for _, at_s in reference.planned_spans_s()]
    if burn_count < len(planned_s):
        raise InputError(
            f"the path needs its {counted(len(planned_s), 'planned burn')}, at"
            f" {listed(map(scenario.mission.when, planned_s))};"
            f" give --burns {len(planned_s)} or more"
        )
    options = sighting_options(scenario, star_names(stars, scenario.catalogue))
    rivals = [before] * ((count, burn_count) == (len(scenario.sightings), len(scenario.burns)))
    if not burn_count:
        if least == FUEL or limit is not None:
            raise InputError(
                "a plan without burns has no fuel to make least or to limit;"
                " give --burns N, or leave out --for and --limit"
            )
        own_s = _own_slots(scenario)[0] if keep_times else None
        coasting = scenario.model_copy(update={"burns": ()})
        after = covariance(with_spread_sightings(coasting, options, count, spacing_s, own_s))
        return Schedule(before, min([after, *rivals], key=lambda each: each.knowledge_km))

    if keep_times:
        times_s, burn_slots = _own_slots(scenario)
    else:
        times_s = _slots_s(scenario.mission.arrival_s, spacing_s, count + burn_count, planned_s)
    forecaster = Forecaster(Sky(reference, scenario.errors, times_s, MARGIN_RAD), options)
    if not len(forecaster.slots):
        raise InputError(NOTHING_VISIBLE)
    if not keep_times:
        burn_slots = _first_burn_slots(scenario, forecaster, burn_count)
    if not (scenario.sightings and scenario.burns):
        # The present plan corrects nothing, so its fuel is no guide: a plain one stands in for it.
        plain = scenario.model_copy(update={"burns": forecaster.as_events(Plan(burn_slots, ()))[1]})
        rivals = [covariance(with_spread_sightings(plain, options, count, spacing_s))]
        limit = limit or _figures(rivals[0], least)[1]
    limit = _figures(before, least)[1] if limit is None else limit
    plan = Search(forecaster, count, least, limit).best(burn_slots, move_burns=not keep_times)
    events = dict(zip(("sightings", "burns"), forecaster.as_events(plan), strict=True))
    results = [covariance(scenario.model_copy(update=events)), *rivals]
    return Schedule(before, _best_within(results, least, limit))


def _best_within(results: list[Covariance], least: int, limit: float) -> Covariance:
    """One whose forecast holds goes before any whose forecast does not."""
    within = [each for each in results if _figures(each, least)[1] <= limit]
    if not within:
        unit = "m/s" if least == MISS else "km"
        raise RunError(
            f"no plan was found within {limit:.4g} {unit}; the nearest has"
            f" {_figures(results[0], least)[1]:.4g} {unit}, so raise --limit or allow more events"
        )
    return min(within, key=lambda each: (len(each.warnings), _figures(each, least)))


def _figures(analysis: Covariance, least: int) -> tuple[float, float]:
    """What is to be made least, and what is limited."""
    miss_km, fuel_m_s = analysis.miss_km, analysis.delta_v_m_s
    return (miss_km, fuel_m_s) if least == MISS else (fuel_m_s, miss_km)


def _count(what: str, asked: int | None, present: int, least: int, most: int) -> int:
    count = present if asked is None else asked
    if not least <= count <= most:
        raise InputError(f"a schedule has {least} to {most} {what}, not {count}; give --{what} N")
    return count


def _slots_s(arrival_s: float, spacing_s: float, events: int, planned_s: list[float]) -> Floats:
    """The planned burns, and whole seconds that crowd at the ends, where geometry changes fast."""
    coarseness = _COARSENESS
    while True:
        times_s = [math.floor(arrival_s)]
        while times_s[-1] >= spacing_s:
            nearer_s = min(times_s[-1], arrival_s - times_s[-1])
            times_s.append(times_s[-1] - math.ceil(max(spacing_s, coarseness * nearer_s)))
        clear_s = [at for at in times_s[1:-1] if all(abs(at - it) >= spacing_s for it in planned_s)]
        slots_s = sorted([*clear_s, *planned_s])
        if len(slots_s) >= 2 * events or coarseness * arrival_s <= spacing_s:
            break
        coarseness /= 2
    if len(slots_s) < events:
        raise InputError(
            f"the flight has room for {len(slots_s)} events {spacing_s:g} s apart, not {events};"
            " lower --spacing-s or --sightings"
        )
    return np.array(slots_s, dtype=np.float64)


def _own_slots(scenario: Scenario) -> tuple[Floats, tuple[int, ...]]:
    times_s = [each.at_s for each in scenario.sightings] + [each.at_s for each in scenario.burns]
    order = np.argsort(times_s, kind="stable")
    return np.sort(times_s), tuple(np.flatnonzero(order >= len(scenario.sightings)).tolist())


def _first_burn_slots(scenario: Scenario, forecaster: Forecaster, count: int) -> tuple[int, ...]:
    """The planned burns, and the nearest to the others or, failing that, slots spread evenly."""
    times_s, free = forecaster.times_s, np.flatnonzero(forecaster.may_burn)
    if (wanted := count - len(forecaster.planned)) > len(free):
        raise InputError(
            f"the flight has room for {count - wanted + len(free)} burns; lower --burns"
        )
    others_s = {burn.at_s for burn in scenario.burns} - {*times_s[list(forecaster.planned)]}
    slots = {int(free[abs(times_s[free] - at_s).argmin()]) for at_s in others_s if len(free)}
    if len(slots) != wanted:
        slots = {int(free[int((burn + 0.75) / wanted * len(free))]) for burn in range(wanted)}
    return tuple(sorted({*slots, *forecaster.planned}))


def sighting_options(scenario: Scenario, stars: list[str]) -> list[Sighting]:
    """An occultation cannot be had at a time of our choosing, so none is planned."""
    present, mission = scenario.sightings, scenario.mission
    planetary = mission.centre == "sun"
    usual_kinds = ["star-body", "body-body"] if planetary else ["star-horizon"]
    usual_bodies = {mission.centre, mission.target, *(NEAR_BODIES if planetary else ())}
    kinds = sorted({each.kind for each in present} - {"occultation"}) or usual_kinds
    sighted = {name for each in present for name in (each.body, each.other) if name}
    bodies = sorted(sighted or usual_bodies)
    alone = [{"body": body} for body in bodies]
    places = [{"body": each.body, "landmark": name} for name, each in scenario.landmarks.items()]
    targets = {
        "body-body": [{"body": a, "other": b} for a, b in itertools.combinations(bodies, 2)],
        "star-landmark": [place | {"star": star} for place in places for star in stars],
        "diameter": alone,
        "range": alone,
        "range-rate": alone,
    }
    with_stars = [body | {"star": star} for body in alone for star in stars]
    return [
        Sighting.model_validate({"at_s": 0, "kind": kind, **target})
        for kind in kinds
        for target in targets.get(kind, with_stars)
    ]
