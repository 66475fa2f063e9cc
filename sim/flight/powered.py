"""What a powered flight comes to: its phases, and the orbit in which it ends."""

import math

import numpy as np

from flightsw.downlink import Downlink
from flightsw.telemetry import Stage
from sim import truth
from sim.astro.conics import eccentricity_vector
from sim.astro.geometry import angle_rad
from sim.common.arrays import Floats
from sim.common.units import DAY_S
from sim.flight.reports import messages
from sim.flight.world import TrueWorld
from sim.results.run import Orbit, Phase
from sim.scenario.mission import Mission

_STAGE_NAMES = {int(stage): stage.name.lower().replace("_", "-") for stage in Stage}


def _orbit(body: truth.Body, state: Floats) -> Orbit:
    momentum = np.cross(state[:3], state[3:])
    e = math.hypot(*eccentricity_vector(body.mu_km3_s2, state))
    parameter_km = float(momentum @ momentum) / body.mu_km3_s2
    highest_km = parameter_km / (1 - e) - body.radius_km if e < 1 else None
    inclination_deg = math.degrees(angle_rad(momentum, np.array(body.pole)))
    return Orbit(body.name, parameter_km / (1 + e) - body.radius_km, highest_km, e, inclination_deg)


def final_orbit(mission: Mission, world: TrueWorld, time_s: float, state: Floats) -> Orbit:
    """About the target within its sphere of influence, and else about the mission's centre."""
    target = world.forces.body(mission.target)
    relative = state - world.ephemeris.state(target.name, mission.centre, time_s)
    if math.hypot(*relative[:3]) < target.influence_km:
        return _orbit(target, relative)
    return _orbit(world.forces.body(mission.centre), state)


def phases(downlink: Downlink, world: TrueWorld, end_s: float) -> list[Phase]:
    """Those that the program announced and the flight lived to begin, with the true propellant."""
    begun = [each for each in messages(downlink, "phase") if each["time"] <= end_s]
    if not begun:
        return []
    times_s = np.maximum.accumulate([*(max(0.0, each["time"]) for each in begun), end_s])
    days, used_kg = np.diff(times_s) / DAY_S, abs(np.diff(world.path(times_s)[1]))
    names = [_STAGE_NAMES.get(each["stage"], f"phase {each['stage']}") for each in begun]
    return [Phase(*row) for row in zip(names, days.tolist(), used_kg.tolist(), strict=True)]
