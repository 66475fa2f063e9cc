"""When the spacecraft truly arrives, where, and how it would enter an atmosphere there."""

import math
from dataclasses import dataclass

from sim import truth
from sim.common.arrays import Floats
from sim.flight.world import TrueWorld
from sim.results.run import Entry
from sim.scenario.mission import Mission

_MAX_ITERATIONS = 50
_TOLERANCE_S = 1e-4


@dataclass(frozen=True, eq=False)
class Arrival:
    time_s: float
    state: Floats
    miss_km: Floats
    """From the aim point, which moves with the target."""
    approach_km_s: Floats
    """The velocity relative to the target."""


def true_arrival(mission: Mission, world: TrueWorld, aim_km: Floats) -> Arrival:
    """At the planned time or, if the miss is counted across the approach, at the nearest pass."""

    def target_at(time_s: float) -> Floats:
        return world.ephemeris.state(mission.target, mission.centre, time_s)

    from_target_km = aim_km - target_at(mission.arrival_s)[:3]

    def at(time_s: float) -> Arrival:
        state = world.state_at(time_s)
        relative = state - target_at(time_s)
        return Arrival(time_s, state, relative[:3] - from_target_km, relative[3:])

    arrival = at(mission.arrival_s)
    if mission.miss == "distance":
        return arrival
    for _ in range(_MAX_ITERATIONS):
        approach = arrival.approach_km_s
        late_s = -float(arrival.miss_km @ approach / (approach @ approach))
        # A flight that is far off may have no nearest pass within reach.
        reach_s = mission.arrival_s / 10
        time_s = min(
            max(arrival.time_s + late_s, mission.arrival_s - reach_s), mission.arrival_s + reach_s
        )
        while math.hypot(*(nearer := at(time_s)).miss_km) > math.hypot(*arrival.miss_km):
            time_s = (time_s + arrival.time_s) / 2
            if abs(time_s - arrival.time_s) < _TOLERANCE_S:
                return arrival
        if abs(time_s - arrival.time_s) < _TOLERANCE_S:
            return nearer
        arrival = nearer
    return arrival


def entry(body: truth.Body, state: Floats, altitude_km: float) -> Entry:
    """The conic's least height, and its angle to the horizontal at a height if it gets so low.

    The state is about the body, which is taken as a sphere.
    """
    conic = truth.Elements.from_state(body.mu_km3_s2, state)
    lowest_km, radius_km = conic.periapsis_km, body.radius_km + altitude_km
    angle_deg = None
    if lowest_km <= radius_km:
        distance_km, speed_km_s = math.hypot(*state[:3]), math.hypot(*state[3:])
        # Speeds across the radius and in all, squared and over μ.
        across = lowest_km * (1 + conic.eccentricity) / radius_km**2
        whole = 2 / radius_km - 2 / distance_km + speed_km_s**2 / body.mu_km3_s2
        angle_deg = -math.degrees(math.acos(math.sqrt(across / max(across, whole))))
    return {"angle_deg": angle_deg, "vacuum_perigee_km": lowest_km - body.radius_km}
