"""How a flight went. These fields are the keys of its JSON, and all that reads it uses them."""

import math
from dataclasses import asdict, dataclass, field, fields, is_dataclass
from typing import Any

from pydantic import ConfigDict, with_config
from typing_extensions import TypedDict

from hw_model.errors import RunError
from sim.common.warning import MissionWarning
from sim.results.folders import FORMAT
from sim.scenario import Scenario, Verdict, judge


@dataclass(frozen=True)
class AppliedBurn:
    """A burn as it really was, and the one impulse that best stands for it."""

    time_s: float
    """The centroid of the thrust."""
    delta_v_m_s: list[float]
    start_s: float
    duration_s: float

    @property
    def size_m_s(self) -> float:
        return math.hypot(*self.delta_v_m_s)


@dataclass(frozen=True)
class Phase:
    name: str
    days: float
    propellant_kg: float


@dataclass(frozen=True)
class Orbit:
    """The osculating conic. An open one has no apoapsis."""

    body: str
    periapsis_altitude_km: float
    apoapsis_altitude_km: float | None
    eccentricity: float
    inclination_deg: float | None = None
    """To the body's equator of J2000."""

    def miss_km(self, altitude_km: float) -> float:
        """The furthest that it strays from a height."""
        highest_km = self.apoapsis_altitude_km or math.inf
        return max(highest_km - altitude_km, altitude_km - self.periapsis_altitude_km)

    def fault(self, target: str) -> str | None:
        """Why this is no orbit to end a mission in, if it is none."""
        if self.body != target or self.apoapsis_altitude_km is None:
            return f"the flight did not end in orbit about {target} ({self})"
        if self.periapsis_altitude_km <= 0:
            return f"the flight ended in an orbit that hits the surface ({self})"
        return None

    def __str__(self) -> str:
        low, shape = f"{self.periapsis_altitude_km:,.1f}", f"eccentricity {self.eccentricity:.5f}"
        if self.inclination_deg is not None:
            shape += f", inclined {self.inclination_deg:.2f}°"
        if self.apoapsis_altitude_km is None:
            return f"passing {low} km above {self.body}; {shape}"
        return f"{low} to {self.apoapsis_altitude_km:,.1f} km above {self.body}; {shape}"


@dataclass(frozen=True)
class Lateness:
    """How far the board's answers were behind the wall clock, in its seconds."""

    rate: float
    steps: int
    late_steps: int
    mean_lateness_s: float
    worst_lateness_s: float
    final_lateness_s: float

    def __str__(self) -> str:
        return (
            f"at {self.rate:g} × real time, {self.late_steps:,} of {self.steps:,} steps were late;"
            f" the worst by {1000 * self.worst_lateness_s:,.1f} ms,"
            f" the last by {1000 * self.final_lateness_s:,.1f} ms"
        )


class Entry(TypedDict):
    angle_deg: float | None
    vacuum_perigee_km: float | None


@with_config(ConfigDict(extra="allow"))
class FaultReport(TypedDict):
    """It has the fault's other keys too."""

    kind: str
    at_s: float
    struck_s: float | None
    effect: str | None


class Leg(TypedDict):
    """What decided the random errors up to a cycle."""

    seed: int
    errors_scale: float
    until_cycle: int


class TrueEnds(TypedDict):
    epoch_jd_tdb: float
    centre: str
    initial_state: list[float]
    final_state: list[float]
    final_time_s: float


class Alarm(TypedDict):
    time_s: float
    cycle: int
    name: str
    meaning: str
    detail: int
    place: str | None


class Task(TypedDict):
    name: str
    runs: int
    worst_cycles: int
    total_cycles: int
    deadline_misses: int
    shed: int
    worst_response_cycles: int
    jitter_cycles: int
    slack_cycles: int | None


class ComputerUse(TypedDict):
    cycles_executed: int
    cycles_elapsed: int
    fixed_words: int
    erasable_words: int
    overflows: int
    restarts: int
    alarms: list[Alarm]
    tasks: list[Task]


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Run:
    """A flight that has ended. What it did not live to show is None.

    A field that is added needs a default, as the runs that are already saved lack it.
    """

    scenario: Scenario
    seed: int
    engine: str
    program_digest: str | None = None
    """Of the rope, or of the source that the float engine ran."""
    build: str | None = None
    """A digest of the midcourse that flew it."""
    miss_km: float | None
    arrival_error_s: float | None = None
    """How late the nearest pass was, if the miss is counted across the approach."""
    knowledge_km: float | None
    """The navigation error at arrival: from the truth to the onboard estimate."""
    sigma_km: float | None
    """What the computer believes that distance to be, RMS."""
    entry: Entry | None = None
    """If the mission has an `entry_altitude_km`."""
    delta_v_m_s: float
    propellant_kg: float = 0.0
    """How much was used."""
    phases: list[Phase] = field(default_factory=list)
    orbit: Orbit | None = None
    """At the end of a flight that has phases, or whose mission is an orbit or navigation alone."""
    sightings: int
    """How many the filter took in."""
    burns: list[AppliedBurn]
    faults: list[FaultReport] = field(default_factory=list)
    truth: TrueEnds
    computer: ComputerUse
    seconds: float
    failure: str | None
    """Why the flight ended badly, if it did."""
    first_late: str | None = None
    """The job or task whose deadline was the first to pass."""
    branched_from: list[Leg] = field(default_factory=list)
    realtime: Lateness | None = None
    """If it was served at the pace of the wall clock."""
    warnings: list[MissionWarning] = field(default_factory=list)

    @property
    def verdicts(self) -> list[Verdict]:
        """The scenario's `[expect]`, each beside what happened."""
        return judge(self.scenario.expected_of_a_flight, self._measured())

    @property
    def navigation_only(self) -> bool:
        """Whether its navigation error, and not its miss, says how well it went."""
        return self.scenario.navigation_only and not self.burns and self.knowledge_km is not None

    @property
    def unmet(self) -> list[str]:
        return [str(verdict) for verdict in self.verdicts if not verdict.passed]

    @property
    def passed(self) -> bool:
        return self.failure is None and not self.unmet

    @property
    def mishap_counts(self) -> dict[str, int]:
        computer = self.computer
        return {
            "deadline_misses": sum(task["deadline_misses"] for task in computer["tasks"]),
            "overflows": computer["overflows"],
            "restarts": computer["restarts"],
            "alarms": len(computer["alarms"]),
        }

    def check(self) -> None:
        """Raise `RunError` if the flight failed or fell short of an expectation."""
        if self.failure is not None:
            raise RunError(f"the flight failed: {self.failure}")
        if self.unmet:
            raise RunError("; ".join(self.unmet))

    def to_json(self) -> dict[str, Any]:
        """What `midcourse run --json` prints: what was measured, and then how it is judged."""
        judged = {"expect": [each.to_json() for each in self.verdicts], "passed": self.passed}
        return {"format": FORMAT} | self._measured() | judged

    def __repr__(self) -> str:
        names = "seed", "engine", "failure", "miss_km", "knowledge_km", "sigma_km", "delta_v_m_s"
        return f"{type(self).__name__}({', '.join(f'{n}={getattr(self, n)!r}' for n in names)})"

    def _measured(self) -> dict[str, Any]:
        optional = "entry", "orbit", "branched_from", "realtime"
        absent = [name for name in optional if not getattr(self, name)]
        absent += ["arrival_error_s"] * (self.scenario.mission.miss != "across")
        names = [each.name for each in fields(Run) if each.name not in ("scenario", *absent)]
        flown = {"scenario": self.scenario.name, "word_bits": self.scenario.computer.word_bits}
        return flown | {name: _plain(getattr(self, name)) for name in names}


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_plain, value))
    if isinstance(value, MissionWarning):
        return value._asdict()
    return asdict(value) if is_dataclass(value) and not isinstance(value, type) else value
