"""What the ground puts in the rope's erasable memory before the flight."""

import math

import numpy as np
from numpy.typing import ArrayLike

from hw_model.errors import InputError
from sim import truth
from sim.apollo import erasable
from sim.apollo.comanche import MOON_SPHERE_M
from sim.apollo.erasable import CS_PER_S, FROM_ICRF, Flag, Variable
from sim.common.arrays import Floats
from sim.common.units import DAY_S
from sim.scenario.assumed import AssumedScenario

PadLoad = list[tuple[Variable | Flag, ArrayLike]]

ORIGIN = truth.Epoch(2_440_403.5)
"""0 h on 1 July 1969, from which the rope counts its dates."""
_TO_ROPE = np.kron(np.diag([1000, 1000 / CS_PER_S]), FROM_ICRF)
"""From a state in km and km/s on ICRF axes."""
_FRESH_W_M, _FRESH_W_M_S = 9144.0, 9.144
"""30,000 ft and 30 ft/s."""
_MOON_DEGREE = 9
_LEAST_FIT_S = 5 * DAY_S
"""Over less, the polynomial's highest terms would fit noise and might not fit their words."""


def pad_load(scenario: AssumedScenario) -> PadLoad:
    ephemeris, mission = scenario.ephemeris(), scenario.mission
    return [
        *_state(scenario, ephemeris),
        *_covariance(first_w(scenario)),
        *_moon_and_sun(ephemeris, mission.arrival_s),
        (erasable.HORIZALT, 1000 * scenario.sextant.horizon_height_km),
    ]


def first_w(scenario: AssumedScenario) -> Floats:
    """In km and km/s on ICRF axes."""
    return scenario.assumed.injection.covariance_root(scenario.mission.initial_state)


def _state(scenario: AssumedScenario, ephemeris: truth.Ephemeris) -> PadLoad:
    def about(body: str) -> Floats:
        mission = scenario.mission
        return _TO_ROPE @ (mission.initial_state - ephemeris.state(body, mission.centre, 0.0))

    moon = math.hypot(*about("moon")[:3]) < MOON_SPHERE_M
    position, velocity = np.split(about(body := "moon" if moon else "earth"), 2)
    if (speed := math.hypot(*velocity)) >= (limit := erasable.VCVCSM.about(moon).limit):
        cause = f"the start is at {speed / 10:.3g} km/s about {body}, and Apollo's rope holds"
        raise InputError(f"{cause} {limit / 10:g} km/s there (mission.velocity_km_s); start slower")
    zeros = erasable.TETCSM, erasable.DELTACSM, erasable.NUVCSM, erasable.TCCSM, erasable.XKEPCSM
    return [
        (erasable.CMOONFLG, moon),
        *((each.about(moon), position) for each in (erasable.RRECTCSM, erasable.RCVCSM)),
        *((each.about(moon), velocity) for each in (erasable.VRECTCSM, erasable.VCVCSM)),
        *((each, np.zeros(each.count)) for each in zeros),
    ]


def _covariance(w: Floats) -> PadLoad:
    position, velocity = np.split(_TO_ROPE @ w, 2)
    return [
        (erasable.W_POSITION, position.T),
        (erasable.W_VELOCITY, velocity.T),
        (erasable.ORBWFLAG, True),
        (erasable.WMIDPOS, _FRESH_W_M),
        (erasable.WMIDVEL, _FRESH_W_M_S / CS_PER_S),
    ]


def _moon_and_sun(ephemeris: truth.Ephemeris, arrival_s: float) -> PadLoad:
    start_cs = round(CS_PER_S * ephemeris.epoch.seconds_since(ORIGIN))
    middle_s = round(arrival_s / 2)
    offsets_s = max(arrival_s, _LEAST_FIT_S) / 2 * np.cos(np.linspace(0, math.pi, 100))
    moon = ephemeris.state("moon", "earth", middle_s + offsets_s) @ _TO_ROPE[:3].T
    terms = np.polyfit(CS_PER_S * offsets_s / erasable.MOON_TIME_UNIT_CS, moon, _MOON_DEGREE)
    sun, sun_velocity = np.split(_TO_ROPE @ ephemeris.state("sun", "earth", middle_s), 2)
    return [
        (erasable.TEPHEM, start_cs),
        (erasable.TIMEMO, start_cs + CS_PER_S * middle_s),
        (erasable.VECOEM, terms),
        (erasable.RESO, sun),
        (erasable.VESO, sun_velocity),
        (erasable.OMEGAES, math.hypot(*np.cross(sun, sun_velocity)) / (sun @ sun) / math.tau),
    ]
