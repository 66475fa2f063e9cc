"""When the spacecraft truly arrives, and where."""

import math
from dataclasses import dataclass

from hw_model.devices.world import Vector
from sim.flight.world import TrueWorld
from sim.scenario.mission import Mission

_MAX_ITERATIONS = 50
_TOLERANCE_S = 1e-4


@dataclass(frozen=True, eq=False)
class Arrival:
    time_s: float
    state: Vector
    miss_km: Vector
    """From the aim point, which moves with the target."""
    approach_km_s: Vector
    """The velocity relative to the target."""


def true_arrival(mission: Mission, world: TrueWorld, aim_km: Vector) -> Arrival:
    """At the planned time or, if the miss is counted across the approach, at the nearest pass."""

    def target_at(time_s: float) -> Vector:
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
