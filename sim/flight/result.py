"""How a flight went."""

import math
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from flightsw.downlink import Downlink
from hw_model.errors import RunError
from sim import truth
from sim.flight import reports
from sim.flight.arrival import Arrival, true_arrival
from sim.flight.entry import entry
from sim.flight.image import Image
from sim.flight.powered import Orbit, Phase, final_orbit, phases
from sim.flight.world import AppliedBurn, TrueWorld
from sim.scenario import Scenario, Verdict, judge

if TYPE_CHECKING:
    from sim.flight.loop import Flight

RESULT_FORMAT = 1


@dataclass(frozen=True, eq=False)
class Result:
    """A flight that has ended. What it did not live to show is None."""

    scenario: Scenario = field(repr=False)
    seed: int
    engine: str
    failure: str | None
    """Why the flight ended badly, if it did."""
    miss_km: float | None
    knowledge_km: float | None
    """From the truth to the onboard estimate, at arrival."""
    sigma_km: float | None
    """What the computer believes that distance to be, RMS."""
    delta_v_m_s: float
    propellant_kg: float
    """How much was used."""
    phases: list[Phase] = field(repr=False)
    orbit: Orbit | None = field(repr=False)
    """At the end of a flight that has phases, or whose mission is an orbit."""
    arrival: Arrival | None = field(repr=False)
    sightings: int
    """How many the filter took in."""
    burns: list[AppliedBurn] = field(repr=False)
    faults: list[dict[str, Any]] = field(repr=False)
    branched_from: list[dict[str, Any]] = field(repr=False)
    truth: dict[str, Any] = field(repr=False)
    computer: dict[str, Any] = field(repr=False)
    seconds: float = field(repr=False)
    downlink: Downlink = field(repr=False)
    world: TrueWorld = field(repr=False)
    image: Image | None = field(repr=False)
    """What the computer was loaded with; None on the float engine."""

    @property
    def verdicts(self) -> list[Verdict]:
        """The scenario's `[expect]`, each beside what happened."""
        return judge(self.scenario.expected_of_a_flight, self._measured())

    @property
    def passed(self) -> bool:
        return self.failure is None and all(verdict.passed for verdict in self.verdicts)

    @property
    def arrival_error_s(self) -> float | None:
        """How late the nearest pass was, if the miss is counted across the approach."""
        return self.arrival.time_s - self.scenario.mission.arrival_s if self.arrival else None

    @property
    def entry(self) -> dict[str, float | None] | None:
        """The entry angle and vacuum perigee, if the mission has an `entry_altitude_km`."""
        mission = self.scenario.mission
        if mission.entry_altitude_km is None:
            return None
        if self.miss_km is None:
            return {"angle_deg": None, "vacuum_perigee_km": None}
        time_s = self.truth["final_time_s"]
        target = self.world.ephemeris.state(mission.target, mission.centre, time_s)
        state = np.array(self.truth["final_state"]) - target
        return entry(truth.body(mission.target), state, mission.entry_altitude_km)

    def check(self) -> None:
        """Raise `RunError` if the flight failed or fell short of an expectation."""
        if self.failure is not None:
            raise RunError(f"the flight failed: {self.failure}")
        if unmet := [str(verdict) for verdict in self.verdicts if not verdict.passed]:
            raise RunError("; ".join(unmet))

    def to_json(self) -> dict[str, Any]:
        """What `midcourse run --json` prints."""
        verdicts = [
            {"name": each.name, **dict(each.bounds), "value": each.value, "passed": each.passed}
            for each in self.verdicts
        ]
        outcome: dict[str, Any] = {
            "failure": self.failure,
            "first_late": self.downlink.first_late,
            "expect": verdicts,
            "passed": self.passed,
        }
        if self.branched_from:
            outcome["branched_from"] = self.branched_from
        return {"format": RESULT_FORMAT} | self._measured() | outcome

    def _measured(self) -> dict[str, Any]:
        across = self.scenario.mission.miss == "across"
        return {
            "scenario": self.scenario.name,
            "seed": self.seed,
            "engine": self.engine,
            "word_bits": self.scenario.computer.word_bits,
            "miss_km": self.miss_km,
            **({"arrival_error_s": self.arrival_error_s} if across else {}),
            "knowledge_km": self.knowledge_km,
            "sigma_km": self.sigma_km,
            **({"entry": self.entry} if self.entry else {}),
            "delta_v_m_s": self.delta_v_m_s,
            "propellant_kg": self.propellant_kg,
            "phases": [asdict(phase) for phase in self.phases],
            **({"orbit": asdict(self.orbit)} if self.orbit else {}),
            "sightings": self.sightings,
            "burns": [asdict(burn) for burn in self.burns],
            "faults": self.faults,
            "truth": self.truth,
            "computer": self.computer,
            "seconds": self.seconds,
        }


def assess(flight: "Flight") -> Result:
    """Hold what the computer reported against what truly happened."""
    mission, world = flight.scenario.mission, flight.world.frozen()
    downlink = flight.onboard.downlink(flight.board, flight.devices.recorder)
    image = flight.onboard.image
    final_time_s = min(world.now.time_s, mission.arrival_s)
    final_state = world.state_at(final_time_s)

    flown, wanted_km = phases(downlink, world, final_time_s), mission.orbit_altitude_km
    orbit = final_orbit(mission, world, final_time_s, final_state) if flown or wanted_km else None

    failure, miss_km, knowledge_km, sigma_km = flight.failure, None, None, None
    arrival = None
    if orbit and wanted_km:
        failure = failure or orbit.fault(mission.target)
        miss_km = None if failure else orbit.miss_km(wanted_km)
    elif final_time_s == mission.arrival_s:
        arrival = true_arrival(mission, world, flight.preparation.aim_km)
        final_time_s, final_state = arrival.time_s, arrival.state
        miss_km = math.hypot(*arrival.miss_km)
    if miss_km is not None:
        estimates = reports.messages(downlink, "estimate")
        if estimates and (not failure or abs(estimates[-1]["time"] - final_time_s) <= 1):
            last = reports.Estimate.from_telemetry(estimates[-1], world)
            knowledge_km, sigma_km = last.error_km, last.sigma_km

    return Result(
        flight.scenario,
        flight.seed,
        flight.engine,
        failure,
        miss_km,
        knowledge_km,
        sigma_km,
        delta_v_m_s=world.now.speed_change_m_s,
        propellant_kg=world.legs[0].mass_kg - world.now.mass_kg,
        phases=flown,
        orbit=orbit,
        arrival=arrival,
        sightings=sum(bool(sighting["accepted"]) for sighting in reports.sightings(downlink)),
        burns=world.burns(),
        faults=flight.faults.report(),
        branched_from=list(flight.branched_from),
        truth={
            "epoch_jd_tdb": world.ephemeris.epoch.jd,
            "centre": mission.centre,
            "initial_state": world.legs[0].state.tolist(),
            "final_state": final_state.tolist(),
            "final_time_s": final_time_s,
        },
        computer=_computer(flight, downlink, image),
        seconds=flight.seconds,
        downlink=downlink,
        world=world,
        image=image,
    )


def _computer(flight: "Flight", downlink: Downlink, image: Image | None) -> dict[str, Any]:
    return {
        "cycles_executed": flight.board.cycles_executed,
        "cycles_elapsed": flight.board.cycle,
        "fixed_words": image.fixed_words if image else 0,
        "erasable_words": image.erasable_words if image else 0,
        "overflows": downlink.overflows,
        "restarts": flight.board.restart_count,
        "alarms": [
            {"time_s": alarm.cycle * flight.cycle_time_s} | vars(alarm) for alarm in downlink.alarms
        ],
        "tasks": [asdict(task) for task in downlink.tasks],
    }
