"""The keys of a scenario that `mission.opm` and `mission.oem` stand for."""

from typing import TYPE_CHECKING, Annotated, Any

from sim import truth
from sim.common.arrays import Floats
from sim.scenario.base import TIME, BodyName, Seconds, Section, SignedSeconds
from sim.scenario.mission import Date, Forces
from sim.scenario.statistics import InjectionErrors

if TYPE_CHECKING:
    from sim.orbits import Orbit


class Cut(Section):
    """The keys of `Mission` that choose a part of an orbit file, and what to refer it to."""

    centre: BodyName | None = None
    epoch: Date | None = None
    start_s: SignedSeconds = 0.0
    arrival_s: Annotated[Seconds | None, TIME] = None


def orbit_keys(
    orbit: "Orbit", cut: Cut, forces: Forces, waypoints_s: list[float]
) -> tuple[dict[tuple[str, ...], Any], list[list[float]]]:
    """The values that the file gives, by their places, and an OEM's positions at some times."""
    first, last = orbit.segments[0], orbit.segments[-1]
    date = cut.epoch or f"{first.start} {first.time_system}"
    start, centre = truth.Epoch.parse(date).after(cut.start_s), cut.centre or first.centre

    def state_at(time_s: float) -> Floats:
        segment = orbit.segment_at(start.after(time_s))
        state = segment.state(start.after(time_s))
        if segment.centre != centre:
            state += truth.Ephemeris(start, forces.ephemeris).state(segment.centre, centre, time_s)
        return state

    state, aims_km = state_at(0.0), []
    mission: dict[str, Any] = {"epoch": date, "start_s": cut.start_s, "centre": centre}
    mission |= {"position_km": state[:3].tolist(), "velocity_km_s": state[3:].tolist()}
    if orbit.message == "OEM":
        arrival_s = cut.arrival_s or round(last.epoch(last.stop).seconds_since(start), 9)
        aim_km, *aims_km = (state_at(at_s)[:3].tolist() for at_s in [arrival_s, *waypoints_s])
        mission |= {"arrival_s": arrival_s, "aim_km": aim_km}
    keys: dict[tuple[str, ...], Any] = {("mission", key): value for key, value in mission.items()}
    if (covariance := orbit.segment_at(start).covariance(start)) is not None:
        injection = InjectionErrors.keys_of(covariance, state)
        keys |= {("errors", "injection", key): value for key, value in injection.items()}
    return keys, aims_km
