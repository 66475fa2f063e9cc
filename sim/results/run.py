"""How a flight went. These fields are the keys of its JSON, and all that reads it uses them."""

import math
from dataclasses import asdict, dataclass, field, fields, is_dataclass
from typing import Any, NotRequired

from pydantic import ConfigDict, with_config
from typing_extensions import TypedDict

from hw_model.errors import RunError
from sim.common.warning import MissionWarning
from sim.results.folders import FORMAT
from sim.scenario import Scenario, Verdict, judge
from sim.scenario.expect import VerdictJson


@dataclass(frozen=True)
class AppliedBurn:
    """A burn as it really was, and the one impulse that best stands for it."""

    time_s: float
    """The centroid of the thrust."""
    delta_v_m_s: list[float]
    """The change of velocity, as a vector. Over many revolutions of low thrust it is small."""
    start_s: float
    """The time of ignition."""
    duration_s: float
    """How long the thrust lasted."""

    @property
    def size_m_s(self) -> float:
        return math.hypot(*self.delta_v_m_s)


@dataclass(frozen=True)
class Phase:
    name: str
    """What the program called it."""
    days: float
    """How long it lasted."""
    propellant_kg: float
    """The propellant truly used in it."""


@dataclass(frozen=True)
class Orbit:
    """The osculating conic. An open one has no apoapsis."""

    body: str
    """The target, within its sphere of influence; otherwise the centre."""
    periapsis_altitude_km: float
    """The lowest height."""
    apoapsis_altitude_km: float | None
    """The greatest height; null if the conic is open."""
    eccentricity: float
    """The conic's eccentricity."""
    inclination_deg: float | None = None
    """Its inclination to the body's equator of J2000."""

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
    """The seconds of flight asked for in each second of the wall clock."""
    steps: int
    """How many times the board ran."""
    late_steps: int
    """How many of those ended more than 10 ms behind the wall clock."""
    mean_lateness_s: float
    """How far behind they ended, on average."""
    worst_lateness_s: float
    """The furthest behind that one ended."""
    final_lateness_s: float
    """How far behind the last one ended."""

    def __str__(self) -> str:
        return (
            f"at {self.rate:g} × real time, {self.late_steps:,} of {self.steps:,} steps were late;"
            f" the worst by {1000 * self.worst_lateness_s:,.1f} ms,"
            f" the last by {1000 * self.final_lateness_s:,.1f} ms"
        )


class Entry(TypedDict):
    angle_deg: float | None
    """The angle of the path at that height; null if the flight passes above it."""
    vacuum_perigee_km: float | None
    """The lowest height that it would reach with no air."""


@with_config(ConfigDict(extra="allow"))
class FaultReport(TypedDict):
    """It has the fault's other keys too."""

    kind: str
    """The kind of fault. Its other keys in the scenario are here too."""
    at_s: float
    """When it was due."""
    struck_s: float | None
    """When it struck; null if it never did."""
    in_standby: NotRequired[bool | None]
    """Whether the computer was in standby then."""
    effect: str | None
    """What it did, in words."""


class Leg(TypedDict):
    """What decided the random errors up to a cycle."""

    seed: int
    """The seed that drew the errors."""
    errors_scale: float
    """The `errors.scale` that multiplied them."""
    until_cycle: int
    """The cycle up to which these held."""


class TrueEnds(TypedDict):
    epoch_jd_tdb: float
    """The start, as a Julian date in TDB."""
    centre: str
    """The body that the states refer to."""
    initial_state: list[float]
    """Position and velocity at the start, in km and km/s."""
    final_state: list[float]
    """Position and velocity at the end."""
    final_time_s: float
    """The time of the end."""


class Alarm(TypedDict):
    time_s: float
    """When it was raised."""
    cycle: int
    """The same, as a cycle of the computer."""
    name: str
    """Which alarm it is."""
    meaning: str
    """What that means."""
    detail: int
    """A number that comes with it."""
    place: str | None
    """The file and line of an arithmetic fault, or the job that was late."""


class Task(TypedDict):
    name: str
    """The job or task."""
    runs: int
    """How often it ran."""
    worst_cycles: int
    """Its longest run, without the jobs and tasks that preempted it."""
    total_cycles: int
    """All its runs, counted in the same way."""
    deadline_misses: int
    """How often it ended late, as the computer counted."""
    shed: int
    """How many of its runs were dropped under overload."""
    worst_response_cycles: int
    """The longest from being due to being done."""
    jitter_cycles: int
    """The longest wait to begin, less the shortest."""
    slack_cycles: int | None
    """The deadline less the worst response; below zero if it was late."""


class ComputerUse(TypedDict):
    cycles_executed: int
    """The cycles for which the computer was awake."""
    cycles_elapsed: int
    """The cycles of the whole flight, with standby."""
    fixed_words: int
    """The words of code and tables. On hazard3 they have 32 bits; the float engine uses none."""
    erasable_words: int
    """The words of variables, counted in the same way."""
    overflows: int
    """How often a real number or an integer overflowed."""
    restarts: int
    """How often the computer restarted. Waking is no restart."""
    alarms: list[Alarm]
    """Each alarm that it raised."""
    tasks: list[Task]
    """The timing of each job and task."""


class RunHeading(TypedDict):
    """The keys of the JSON that come before the fields of `Run`."""

    format: int
    """The version of this object, and of the files saved with it: 1."""
    scenario: str
    """The scenario's name."""
    word_bits: int
    """The computer's word length."""


class RunVerdict(TypedDict):
    """Those that come after them."""

    expect: list[VerdictJson]
    """Each bound of the scenario's `[expect]`, beside what happened."""
    passed: bool
    """Whether the flight ended well and met them all."""
    checkpoints: NotRequired[list[str]]
    """Only with `--checkpoint-at`: the files that were saved."""


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Run:
    """A flight that has ended. What it did not live to show is None.

    A field that is added needs a default, as the runs that are already saved lack it.
    """

    scenario: Scenario
    seed: int
    """The seed that drew the random errors."""
    engine: str
    """`cycle` or `float`."""
    program_digest: str | None = None
    """A digest of the rope, or of the source that the float engine ran."""
    build: str | None = None
    """A digest of the midcourse that flew it."""
    miss_km: float | None
    """The distance from the truth to the aim point, at arrival."""
    arrival_error_s: float | None = None
    """Only with `mission.miss = "across"`: how late the nearest pass was."""
    knowledge_km: float | None
    """The navigation error: the distance from the truth to the onboard estimate, at arrival."""
    sigma_km: float | None
    """What the computer believes that distance to be, RMS."""
    entry: Entry | None = None
    """Only with `mission.entry_altitude_km`: the entry of the true conic at arrival."""
    delta_v_m_s: float
    """All the velocity that thrust gave."""
    propellant_kg: float = 0.0
    """The propellant used in the whole flight."""
    phases: list[Phase] = field(default_factory=list)
    """Each phase that the program announced."""
    orbit: Orbit | None = None
    """The conic at the end. Only with phases, `mission.orbit_altitude_km` or navigation alone."""
    sightings: int
    """How many sightings the filter took in."""
    burns: list[AppliedBurn]
    """Each burn, as it was really applied."""
    faults: list[FaultReport] = field(default_factory=list)
    """Each fault of the scenario."""
    truth: TrueEnds
    """The ends of the true flight."""
    computer: ComputerUse
    """What the computer did and used."""
    seconds: float
    """The host's time in the flight, without its preparation."""
    failure: str | None
    """Why the flight ended badly, or null."""
    first_late: str | None = None
    """The job or task whose deadline was the first to pass, or null."""
    branched_from: list[Leg] = field(default_factory=list)
    """Only after `resume` has changed the seed or `errors.scale`: what drew the earlier errors."""
    realtime: Lateness | None = None
    """Only from `serve --realtime`: how well the board kept pace, in seconds of the wall clock.
    These figures do not repeat."""
    warnings: list[MissionWarning] = field(default_factory=list)
    """What may be wrong with the flight or its inputs."""

    @property
    def verdicts(self) -> list[Verdict]:
        """The scenario's `[expect]`, each beside what happened."""
        expected = self.scenario.expected_of_a_flight
        return judge(expected, self._measured()) if expected else []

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
        judged = RunVerdict(expect=[each.to_json() for each in self.verdicts], passed=self.passed)
        return {**self._measured(), **judged}

    def __repr__(self) -> str:
        names = "seed", "engine", "failure", "miss_km", "knowledge_km", "sigma_km", "delta_v_m_s"
        return f"{type(self).__name__}({', '.join(f'{n}={getattr(self, n)!r}' for n in names)})"

    def _measured(self) -> dict[str, Any]:
        optional = "entry", "orbit", "branched_from", "realtime"
        absent = [name for name in optional if not getattr(self, name)]
        absent += ["arrival_error_s"] * (self.scenario.mission.miss != "across")
        names = [each.name for each in fields(Run) if each.name not in ("scenario", *absent)]
        word_bits = self.scenario.computer.word_bits
        heading = RunHeading(format=FORMAT, scenario=self.scenario.name, word_bits=word_bits)
        return {**heading} | {name: _plain(getattr(self, name)) for name in names}


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_plain, value))
    if isinstance(value, MissionWarning):
        return value._asdict()
    return asdict(value) if is_dataclass(value) and not isinstance(value, type) else value
