"""The flight plan, the stars that it names and the estimate that it starts from."""

import numpy as np

from flightsw.language import Load
from flightsw.navigation.filter import Injection
from flightsw.navigation.transition import STATES, VELOCITY_UNIT_S
from flightsw.programs.plan import Action, Event
from flightsw.programs.sighting import PlannedSighting, Star
from hw_model.devices.wiring import Measurement
from hw_model.errors import InputError
from sim import truth
from sim.ground.bodies import body_names
from sim.scenario import Scenario, Sighting


def event_rows(scenario: Scenario, _: Load) -> list[Event]:
    """In order of time; a sighting goes before a burn at the same time, which it improves."""
    events = [Event(each.at_s, Action.SIGHT, n) for n, each in enumerate(scenario.sightings)]
    events += [Event(each.at_s, Action.CORRECT, n) for n, each in enumerate(scenario.burns)]
    events.append(Event(scenario.mission.arrival_s, Action.ARRIVE, 0))
    return sorted(events, key=lambda event: event.time)


def star_rows(_: Scenario, __: Load) -> list[Star]:
    return [Star(np.array(star.direction)) for star in truth.STARS]


def sighting_rows(scenario: Scenario, _: Load) -> list[PlannedSighting]:
    bodies = body_names(scenario)
    return [_planned(sighting, bodies) for sighting in scenario.sightings]


def _planned(sighting: Sighting, bodies: list[str]) -> PlannedSighting:
    if sighting.measurement != Measurement.STAR_HORIZON or sighting.star is None:
        raise InputError(
            f"the program cannot use the {sighting.kind} sighting at {sighting.at_s / 3600:g} h;"
            " make it a star-horizon sighting"
        )
    return PlannedSighting(
        kind=sighting.measurement,
        body=bodies.index(sighting.body),
        target=truth.star(sighting.star).number,
    )


def injection_rows(scenario: Scenario, load: Load) -> list[Injection]:
    states = load.value(STATES)
    state_km = scenario.mission.initial_state
    root_m = np.zeros((states, states))
    root_m[:6, :6] = scenario.assumed.injection.covariance_root(state_km) * 1e3
    root_m[3:6] *= load.value(VELOCITY_UNIT_S)
    return [Injection(state_km[:3] * 1e3, state_km[3:] * 1e3, root_m)]
