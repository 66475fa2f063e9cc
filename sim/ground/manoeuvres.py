"""Long burns as the ground plans them: what each aims at, and the coasts between them."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from flightsw.guidance import manoeuvre
from flightsw.guidance.fixed_arrival import Correction
from flightsw.guidance.manoeuvre import Law
from flightsw.language import Load, Setting
from flightsw.navigation import accelerometers, thrusting
from flightsw.sequencing.manoeuvres import GUIDANCE_PERIOD_S, RISE_S, TAIL_S
from hw_model.errors import InputError, RunError
from sim import truth
from sim.astro.lambert import lambert
from sim.common.arrays import Floats
from sim.common.units import HOUR_S
from sim.ground import reference
from sim.ground.bodies import body_names
from sim.scenario.assumed import AssumedScenario
from sim.scenario.plan import Manoeuvre

_COUNTER_PULSES = 16_000


class _Cutoff(NamedTuple):
    """The end of a burn without errors, about the mission's centre."""

    time_s: float
    state: Floats
    mass_kg: float


def manoeuvre_settings(scenario: AssumedScenario) -> dict[Setting[Any], Any]:
    if not scenario.manoeuvres:
        return {}
    return {
        manoeuvre.LAWS: tuple(sorted({int(_law(each)) for each in scenario.manoeuvres})),
        accelerometers.LATCHES_CLOCK: True,
        thrusting.DRIFT_SIGMA_RAD_S: scenario.assumed.platform.drift_rad_s,
        RISE_S: scenario.thrusters.rise_s,
        TAIL_S: scenario.thrusters.tail_s,
    }


def manoeuvre_rows(scenario: AssumedScenario, load: Load) -> list[manoeuvre.Manoeuvre]:
    if not scenario.manoeuvres:
        return []
    _check_counters(scenario, load.value(GUIDANCE_PERIOD_S))
    mission, cutoffs, rows = scenario.mission, dict(enumerate(_cutoffs(scenario))), []
    for index, each in enumerate(scenario.manoeuvres):
        if each.kind == "circular":
            centre = body_names(scenario).index(mission.target)
            rows.append(manoeuvre.Manoeuvre(Law.CIRCULAR, centre, np.zeros(3), each.at_s))
            continue
        aim_km, arrival_s = _aim(scenario, each)
        if cutoff := cutoffs.get(index):
            # The program flies a conic, so it aims off by what the other forces will do.
            mu = scenario.force_model.body(mission.centre).mu_km3_s2
            aim_km = truth.kepler(mu, cutoff.state, arrival_s - cutoff.time_s)[:3]
        rows.append(manoeuvre.Manoeuvre(Law.LAMBERT, 0, 1e3 * aim_km, arrival_s))
    return rows


def correction_rows(scenario: AssumedScenario, load: Load) -> list[Correction]:
    """Those of each coast, which aim at where the next manoeuvre begins or the mission ends."""
    if not scenario.manoeuvres:
        return reference.correction_rows(scenario, load)
    mission = scenario.mission
    starts = [(0.0, mission.initial_state), *(cutoff[:2] for cutoff in _cutoffs(scenario))]
    rows: list[Correction] = []
    for index, (from_s, state) in enumerate(starts):
        rows += reference.correction_rows(_coast(scenario, index, from_s, state), load)
    # After a manoeuvre that cannot be flown the program has given up, and needs no rows.
    return rows


def _coast(scenario: AssumedScenario, index: int, from_s: float, state: Floats) -> AssumedScenario:
    """The coast before a manoeuvre, or after the last, as if the flight had begun on its path."""
    mission, manoeuvres = scenario.mission, scenario.manoeuvres
    end_s, aim_km = mission.arrival_s, mission.aim_km
    if index < len(manoeuvres):
        ahead = manoeuvres[index]
        end_s, aim_km = ahead.at_s, ahead.aim_km if ahead.kind == "circular" else None
    begin_s = manoeuvres[index - 1].at_s if index else -1.0
    burns = tuple(burn for burn in scenario.burns if begin_s < burn.at_s <= end_s)
    changes: dict[str, Any] = {"arrival_s": end_s, "aim_km": aim_km}
    if burns:
        if burns[-1].at_s == end_s:
            raise InputError(f"a burn and a manoeuvre are both at {end_s / HOUR_S:g} h; move one")
        start = scenario.propagator().propagate(state, from_s, 0.0).state.tolist()
        changes |= {"position_km": tuple(start[:3]), "velocity_km_s": tuple(start[3:])}
    return scenario.model_copy(
        update={"mission": mission.model_copy(update=changes), "burns": burns, "manoeuvres": ()}
    )


def impulses(scenario: AssumedScenario) -> Iterator[tuple[Manoeuvre, float, Floats]]:
    """Each with its size in m/s, and the state at its ignition about the body that it orbits.

    One that cannot be planned is the last, and has the size of an impulse at its ignition.
    """
    mission, exhaust_m_s = scenario.mission, scenario.thrusters.exhaust_m_s
    cutoffs = [
        _Cutoff(0.0, mission.initial_state, scenario.spacecraft.mass_kg),
        *_cutoffs(scenario),
    ]
    with suppress(InputError, RunError):
        for planned, before, after in zip(
            scenario.manoeuvres, cutoffs, [*cutoffs[1:], None], strict=False
        ):
            state = scenario.propagator().propagate(before.state, before.time_s, planned.at_s).state
            velocity = _conic_velocity(scenario, planned, state, planned.at_s)
            size_m_s = 1e3 * math.dist(velocity, state[3:])
            if after and after.mass_kg > 0:
                size_m_s = min(size_m_s, exhaust_m_s * math.log(before.mass_kg / after.mass_kg))
            body = mission.target if planned.kind == "circular" else mission.centre
            about = scenario.ephemeris().state(body, mission.centre, planned.at_s)
            yield planned, size_m_s, state - about


def _cutoffs(scenario: AssumedScenario) -> Iterator[_Cutoff]:
    """Up to the first that cannot be planned, which is left for the program to find out."""
    cutoff = _Cutoff(0.0, scenario.mission.initial_state, scenario.spacecraft.mass_kg)
    with suppress(InputError, RunError):
        for each in scenario.manoeuvres:
            yield (cutoff := _planned(scenario, each, cutoff))


def _planned(scenario: AssumedScenario, planned: Manoeuvre, before: _Cutoff) -> _Cutoff:
    """The burn as an impulse at its middle, whose time follows from its size."""
    propagator, thrusters = scenario.propagator(), scenario.thrusters
    duration_s = used_kg = 0.0
    for _ in range(3):
        middle_s = planned.at_s + duration_s / 2
        state = propagator.propagate(before.state, before.time_s, middle_s).state
        velocity = _conic_velocity(scenario, planned, state, middle_s)
        speed_m_s = 1e3 * math.dist(velocity, state[3:])
        used_kg = -before.mass_kg * math.expm1(-speed_m_s / thrusters.exhaust_m_s)
        duration_s = used_kg * thrusters.exhaust_m_s / thrusters.force_n
    state = np.concatenate([state[:3], velocity])
    if planned.kind == "lambert":
        state = reference.aimed(propagator, state, middle_s, *_aim(scenario, planned))
    end_s = middle_s + duration_s / 2
    state = propagator.propagate(state, middle_s, end_s).state
    return _Cutoff(end_s, state, before.mass_kg - used_kg)


def _conic_velocity(
    scenario: AssumedScenario, planned: Manoeuvre, state: Floats, time_s: float
) -> Floats:
    mission = scenario.mission
    if planned.kind == "lambert":
        aim_km, arrival_s = _aim(scenario, planned)
        mu, pole = (
            scenario.force_model.body(mission.centre).mu_km3_s2,
            np.cross(state[:3], state[3:]),
        )
        return lambert(mu, state[:3], aim_km, arrival_s - time_s, pole=pole)[0].v1_km_s
    target = scenario.ephemeris().state(mission.target, mission.centre, time_s)
    position, velocity = (state - target).reshape(2, 3)
    ahead = np.cross(np.cross(position, velocity), position)
    speed_km_s = math.sqrt(
        scenario.force_model.body(mission.target).mu_km3_s2 / math.hypot(*position)
    )
    return np.asarray(target[3:] + speed_km_s / math.hypot(*ahead) * ahead)


def _aim(scenario: AssumedScenario, planned: Manoeuvre) -> tuple[Floats, float]:
    mission = scenario.mission
    return np.array(planned.aim_km or mission.aim_km), planned.arrival_s or mission.arrival_s


def _law(planned: Manoeuvre) -> Law:
    return Law[planned.kind.upper()]


def _check_counters(scenario: AssumedScenario, period_s: float) -> None:
    dry_kg = scenario.spacecraft.mass_kg - scenario.spacecraft.propellant_kg
    least_m_s = scenario.thrusters.force_n / dry_kg * period_s / _COUNTER_PULSES
    if scenario.accelerometers.pulse_m_s < least_m_s:
        raise InputError(
            f"the accelerometers' counters would overflow in a guidance period of {period_s:g} s;"
            f" shorten it, or raise accelerometers.pulse_m_s to {1.05 * least_m_s:.2g} or more"
        )
