"""A scenario that flies a route: its spacecraft, its program, its corrections and its sightings."""

import math
from typing import Any

import numpy as np

from sim import truth
from sim.analysis.fix import star_names
from sim.analysis.spread import with_spread_sightings
from sim.astro.conics import period_s
from sim.design.corrections import Corrections, Route
from sim.design.fixes import BURN_DELAY_S, with_fixes
from sim.design.lending import entry_corridor, forces_table, varied, vectors
from sim.ground.reference import Reference
from sim.scenario import Scenario, Sighting
from sim.scenario.hardware import Spacecraft, Thrusters
from sim.scenario.software import Program
from sim.scenario.statistics import InjectionErrors

_STARS = 20
_SIGHTINGS, _MORE_FOR_A_WAYPOINT, _MOST_SIGHTINGS = 60, 10, 400
_FOR_A_REVOLUTION = 4
_SPACING_S = 300.0
_HORIZON_KM = 1.6
"""Of a body for which the lending scenario has none."""
_IN_ORBIT = {"position_km": [1.0] * 3, "velocity_m_s": [1.0] * 3}
_MANY_REVOLUTIONS, _INTEGRATION_M2_S3 = 4, 1e-9
"""The process noise that covers the onboard integration over many revolutions."""
_ACCELERATION_M_S2 = 2.0
_LONGEST_BURN_S = 200.0
"""A longer burn is too unlike the impulse that the filter takes it for."""
_RESERVE_M_S = 2000.0
_RANGE_KM, _RANGE_KM_S = 500_000.0, 15.0
"""Beyond these the formats of the program `moon` have too little room."""


def scenario_along(route: Route) -> Scenario:
    is_planetary = route.forces.centre == "sun"
    changes = {
        "name": "planned",
        "description": route.description,
        "mission": _mission(route) | {"miss": "across" if is_planetary else "distance"},
        "forces": forces_table(route.forces),
        **_guidance(route),
        **_spacecraft(route),
        **_navigation(route),
    }
    if route.entry_angle_deg is not None:
        changes["expect"] = entry_corridor(route.entry_angle_deg)
    scenario = varied("mars" if is_planetary else "moon", changes, route.ephemeris)
    return _with_fixes(scenario) if is_planetary else _with_sightings(scenario, route)


def _mission(route: Route) -> dict[str, Any]:
    return {
        "epoch": route.start.iso(digits=9),
        "centre": route.forces.centre,
        **vectors(route.state),
        "target": route.target,
        "arrival_s": route.arrival_s,
        "aim_km": None if route.aim_km is None else route.aim_km.tolist(),
        "entry_altitude_km": route.entry_km,
    }


def _guidance(route: Route) -> dict[str, Any]:
    if route.aim_km is None:
        return {}
    chosen = Corrections(route)
    planned = {
        each.time_s: each.delta_v_m_s.round(3).tolist()
        for each in route.waypoints
        if each.delta_v_m_s is not None
    }
    waypoints = [{"at_s": it.time_s, "aim_km": it.state[:3].tolist()} for it in chosen.waypoints]
    return {
        "burns": [{"at_s": at_s, "delta_v_m_s": planned.get(at_s)} for at_s in chosen.burns_s],
        "guidance": {"arrival": "fixed", "waypoints": waypoints},
    }


def _spacecraft(route: Route) -> dict[str, Any]:
    """With the thrust to keep its largest burn short, and the propellant for all of them."""
    mass_kg, exhaust_m_s = route.mass_kg or Spacecraft().mass_kg, Thrusters().exhaust_m_s
    sizes_m_s = [0.0, *(each.burn_m_s for each in route.waypoints)]

    def share_burnt(speed_m_s: float) -> float:
        return -math.expm1(-speed_m_s / exhaust_m_s)

    acceleration_m_s2 = exhaust_m_s * share_burnt(max(sizes_m_s)) / _LONGEST_BURN_S
    propellant_kg = mass_kg * share_burnt(sum(sizes_m_s) + _RESERVE_M_S)
    return {
        "spacecraft": {"mass_kg": mass_kg, "propellant_kg": float(f"{propellant_kg:.4g}")},
        "thrusters": {"force_n": mass_kg * max(_ACCELERATION_M_S2, round(acceleration_m_s2, 1))},
    }


def _navigation(route: Route) -> dict[str, Any]:
    errors: dict[str, Any] = {}
    if route.covariance is not None:
        errors["injection"] = InjectionErrors.keys_of(route.covariance, route.state)
    elif route.target == route.forces.centre and route.entry_km is None:
        errors["injection"] = _IN_ORBIT
    if route.forces.centre not in ("earth", "moon", "sun"):
        errors["sextant"] = {"horizon_km": {route.forces.centre: _HORIZON_KM}}
    noise_m2_s3 = _INTEGRATION_M2_S3 if _revolutions(route) > _MANY_REVOLUTIONS else 0.0
    return {"errors": errors, "filter": {"process_noise_m2_s3": noise_m2_s3}}


def _revolutions(route: Route) -> float:
    """About the centre, on the conic of each leg."""
    mu, total = truth.body(route.forces.centre).mu_km3_s2, 0.0
    states = [route.state, *(each.state for each in route.waypoints)]
    times_s = [0.0, *(each.time_s for each in route.waypoints), route.arrival_s]
    for state, span_s in zip(states, np.diff(times_s), strict=True):
        total += span_s / period_s(mu, state)
    return total


def _with_fixes(scenario: Scenario) -> Scenario:
    """One before each burn, and one halfway to each of the first and the last."""
    burns_s, arrival_s = [each.at_s for each in scenario.burns], scenario.mission.arrival_s
    fixes_s = [at_s - BURN_DELAY_S for at_s in burns_s if at_s > 3 * BURN_DELAY_S]
    if fixes_s:
        fixes_s += [fixes_s[0] / 2, max(fixes_s[0] / 4, 2 * fixes_s[-1] - arrival_s)]
    spaced_s = [
        at_s for at_s in fixes_s if all(not 0 <= at_s - it < BURN_DELAY_S for it in burns_s)
    ]
    return with_fixes(
        scenario, spaced_s or (arrival_s * np.linspace(0.1, 0.9, 8)).tolist(), burns_s
    )


def _with_sightings(scenario: Scenario, route: Route) -> Scenario:
    mission, reference = scenario.mission, Reference(scenario.as_assumed())
    times_s = np.linspace(0, mission.arrival_s, 2000)
    states = reference.states(times_s)
    farthest_km, fastest_km_s = np.linalg.norm(states.reshape(-1, 2, 3), axis=2).max(axis=0)
    if farthest_km > _RANGE_KM or fastest_km_s > _RANGE_KM_S:
        scenario = scenario.model_copy(update={"program": Program(name="planets")})

    def comes_near(body: str) -> bool:
        places_km = reference.propagator.ephemeris.position(body, mission.centre, times_s)
        return bool(np.linalg.norm(states[:, :3] - places_km, axis=1).min() < farthest_km)

    bodies = {mission.centre, mission.target, *filter(comes_near, scenario.forces.perturbers)}
    stars = star_names(_STARS, scenario.catalogue)
    options = [Sighting(at_s=0, body=body, star=star) for body in sorted(bodies) for star in stars]
    wanted = max(
        _SIGHTINGS + _MORE_FOR_A_WAYPOINT * len(route.waypoints),
        round(_FOR_A_REVOLUTION * _revolutions(route)),
    )
    room = max(1, round(mission.arrival_s / (2 * _SPACING_S)) - len(scenario.burns))
    return with_spread_sightings(scenario, options, min(wanted, room, _MOST_SIGHTINGS), _SPACING_S)
