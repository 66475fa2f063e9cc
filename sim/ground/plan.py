"""The flight plan, the stars and landmarks that it names, and the estimate that it starts from."""

import math

import numpy as np

from flightsw.language import Load
from flightsw.navigation import calibration
from flightsw.navigation.filter import Injection
from flightsw.navigation.measurements import Landmark, Star
from flightsw.navigation.transition import STATES, VELOCITY_UNIT_S
from flightsw.sequencing.plan import Action, Event
from flightsw.sequencing.sighting import PlannedSighting
from hw_model.errors import InputError
from sim import truth
from sim.ground.bodies import body_names
from sim.ground.decisions import decision_points
from sim.scenario.assumed import AssumedScenario
from sim.scenario.plan import Sighting
from sim.truth.orientation import SPINS_RAD_S


def event_rows(scenario: AssumedScenario, _: Load) -> list[Event]:
    """In order of time; a sighting goes before a burn at the same time, which it improves."""
    events = [Event(each.at_s, Action.SIGHT, n) for n, each in enumerate(scenario.sightings)]
    events += [Event(each.at_s, Action.CORRECT, n) for n, each in enumerate(scenario.burns)]
    events += [Event(at_s, Action.DECIDE, n) for n, at_s in enumerate(decision_points(scenario))]
    events += [Event(each.at_s, Action.MANOEUVRE, n) for n, each in enumerate(scenario.manoeuvres)]
    events.append(Event(scenario.mission.arrival_s, Action.ARRIVE, 0))
    return sorted(events, key=lambda event: event.time)


def star_rows(scenario: AssumedScenario, _: Load) -> list[Star]:
    return [Star(np.array(star.direction)) for star in scenario.catalogue]


def landmark_rows(scenario: AssumedScenario, _: Load) -> list[Landmark]:
    """The program turns a body evenly about a fixed pole: that in the middle of its sightings."""
    epoch, rows = scenario.mission.start_epoch, []
    for name, landmark in scenario.landmarks.items():
        times_s = [each.at_s for each in scenario.sightings if each.landmark == name] or [0.0]
        middle_s, spin_rad_s = (times_s[0] + times_s[-1]) / 2, SPINS_RAD_S[landmark.body]
        pole = truth.body_axes(landmark.body, epoch, middle_s)[:, 2]
        position_m = landmark.state(epoch, middle_s)[:3] * 1e3
        axial_m, turned_rad = pole * (pole @ position_m), spin_rad_s * middle_s
        outward_m = math.cos(turned_rad) * (position_m - axial_m)
        outward_m -= math.sin(turned_rad) * np.cross(pole, position_m)
        rows.append(Landmark(axial_m, outward_m, np.cross(pole, outward_m), spin_rad_s / math.tau))
    return rows


def sighting_rows(scenario: AssumedScenario, _: Load) -> list[PlannedSighting]:
    bodies, stars = body_names(scenario), scenario.catalogue

    def planned(sighting: Sighting) -> PlannedSighting:
        target = truth.star(sighting.star, stars).number if sighting.star else 0
        return PlannedSighting(
            kind=sighting.measurement,
            body=bodies.index(sighting.body),
            target=bodies.index(sighting.other) if sighting.other else target,
            landmark=scenario.landmark_number(sighting.landmark) if sighting.landmark else 0,
        )

    return [planned(sighting) for sighting in scenario.sightings]


def injection_rows(scenario: AssumedScenario, load: Load) -> list[Injection]:
    assumed, states = scenario.assumed, load.value(STATES)
    state_km = scenario.mission.initial_state
    root_m = np.zeros((states, states))
    root_m[:6, :6] = assumed.injection.covariance_root(state_km) * 1e3
    covariance = root_m[:6] @ root_m[:6].T
    blocks = covariance[:3, :3], covariance[:3, 3:], covariance[3:, 3:]
    root_m[3:6] *= load.value(VELOCITY_UNIT_S)

    sigmas_m = {}
    if bias := load.value(calibration.BIAS_STATE):
        sigmas_m[bias] = assumed.sextant.bias_rad * load.value(calibration.BIAS_UNIT_M)
    if clock := load.value(calibration.CLOCK_STATE):
        sigmas_m[clock] = assumed.clock.offset_s * load.value(calibration.OFFSET_UNIT_M_S)
        sigmas_m[clock + 1] = assumed.clock.drift * load.value(calibration.DRIFT_UNIT_M)
    for state, sigma_m in sigmas_m.items():
        if not 6 <= state < states:
            raise InputError("program.settings has no room for filter.states; leave 'states' out")
        root_m[state, state] = sigma_m
    return [Injection(state_km[:3] * 1e3, state_km[3:] * 1e3, root_m, *blocks)]
