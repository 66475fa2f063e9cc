"""Flights that branch from a calm one at a restart, a flipped bit or a wrong star."""

import bisect
import math
import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hw_model.profile import Profile
from sim import Flight, Result, Scenario, fly, load_scenario
from sim.flight.reports import messages

HARM_KM = 1.0
CLASSES = "harmless", "recovered", "alarmed", "silently wrong"
_SNAPSHOT_CYCLES = 1 << 20
_FIRST_FREE_ADDRESS = 0o70
"""Registers, counters and NEWJOB lie below it."""


class Trunk:
    """A flight without faults, from whose snapshots the faulted ones branch."""

    def __init__(self, scenario: Scenario, seed: int = 0) -> None:
        self.scenario, self.seed = scenario, seed
        flight = Flight(scenario, seed)
        self._cycles, self._snapshots, kept = [0], [flight.snapshot()], 0
        self.spells: dict[str, list[range]] = {"awake": [], "in standby": []}
        while not flight.ended:
            since, executed = flight.cycle, flight.board.cycles_executed
            flight.advance()
            awake = flight.board.cycles_executed > executed
            self.spells["awake" if awake else "in standby"].append(range(since, flight.cycle))
            if flight.board.cycles_executed >= kept + _SNAPSHOT_CYCLES:
                kept = flight.board.cycles_executed
                self._cycles.append(flight.cycle)
                self._snapshots.append(flight.snapshot())
        self.result = result = flight.result()
        self._cycle_time_s = flight.cycle_time_s
        self._arrival_cycle = flight.cycle_at(scenario.mission.arrival_s)
        self.spells["in a filter update"] = [
            range(span.begin_cycle, span.end_cycle)
            for span in result.downlink.spans
            if span.name == "navigate"
        ]
        self.spells["in a burn"] = [
            range(flight.cycle_at(burn.start_s), flight.cycle_at(burn.start_s + burn.duration_s))
            for burn in result.burns
        ]

    def draw(self, when: str, count: int, rng: random.Random) -> list[int]:
        """Cycles before arrival, evenly among those of one kind."""
        spells = [
            range(it.start, min(it.stop, self._arrival_cycle - 1)) for it in self.spells[when]
        ]
        return [rng.choice(each) for each in rng.choices(spells, list(map(len, spells)), k=count)]

    def branch(self, cycle: int, fault: Mapping[str, Any]) -> Flight:
        timed = {**fault, "at_s": cycle * self._cycle_time_s}
        flight = Flight(load_scenario(self.scenario, {"faults": [timed]}), self.seed)
        flight.restore(self._snapshots[max(0, bisect.bisect_left(self._cycles, cycle) - 1)])
        return flight

    def is_rejoined_by(self, branch: Flight) -> bool:
        """Fly it a little way. If all is then as in the trunk, so is the rest of its flight."""
        image, first = branch.preparation.image, bisect.bisect(self._cycles, branch.faults.due)
        used = np.zeros(Profile.erasable_words, bool)
        for span in (0, _FIRST_FREE_ADDRESS), *image.spaces.values():
            used[slice(*span)] = True
        for cycle, ours in list(zip(self._cycles, self._snapshots, strict=True))[first : first + 3]:
            theirs = branch.run(cycle).snapshot()
            board, memory = theirs["board"], ours["board"]["erasable"]
            board["erasable"] = np.where(used, board["erasable"], memory)
            if all(_same(ours[part], theirs[part]) for part in ("board", "devices", "world")):
                return True
        return False

    def moved_km(self, result: Result) -> float:
        """How far from the trunk's a branch arrives; infinite if it fails."""
        if result.failure is not None:
            return math.inf
        return math.dist(*(each.truth["final_state"][:3] for each in (result, self.result)))


def _same(ours: Any, theirs: Any) -> bool:
    if isinstance(ours, dict):
        return all(_same(part, theirs[name]) for name, part in ours.items())
    return np.array_equal(ours, theirs)


@dataclass(frozen=True)
class Restarted:
    restarts: int
    repeated: bool
    lost_sightings: int
    moved_km: float


def restarts(trunk: Trunk, when: str, count: int, seed: int = 0) -> Iterator[Restarted]:
    for cycle in trunk.draw(when, count, random.Random(f"restart {when} {seed}")):
        result = trunk.branch(cycle, {"kind": "restart"}).result()
        lost = trunk.result.sightings - result.sightings
        repeated = not lost and _did_more(result, trunk.result)
        yield Restarted(result.computer["restarts"], repeated, lost, trunk.moved_km(result))


def _did_more(result: Result, calm: Result) -> bool:
    """By the telemetry, by the true thrust, and by the filter's σ, which a repeat would move."""
    for name in "sighting", "burn":
        numbers = [each["number"] for each in messages(result.downlink, name)]
        if len(numbers) != len(set(numbers)):
            return True
    sigmas = (
        [it["sigma"] for it in messages(each.downlink, "estimate")] for each in (result, calm)
    )
    return len(result.burns) != len(calm.burns) or not all(
        math.isclose(mine, theirs, rel_tol=0.01) for mine, theirs in zip(*sigmas, strict=False)
    )


@dataclass(frozen=True)
class Flipped:
    outcome: str
    moved_km: float
    effect: str
    time_s: float


def bit_flips(trunk: Trunk, when: str, count: int, seed: int = 0) -> Iterator[Flipped]:
    for cycle in trunk.draw(when, count, random.Random(f"flip {when} {seed}")):
        branch = trunk.branch(cycle, {"kind": "bit-flip"})
        result = trunk.result if trunk.is_rejoined_by(branch) else branch.result()
        (fault,), moved_km = branch.faults.report(), trunk.moved_km(result)
        alarmed = len(result.downlink.alarms) > len(trunk.result.downlink.alarms)
        yield Flipped(classify(alarmed, moved_km), moved_km, fault["effect"], fault["at_s"])


def classify(alarmed: bool, moved_km: float) -> str:
    if moved_km < HARM_KM:
        return "recovered" if alarmed else "harmless"
    return "alarmed" if alarmed else "silently wrong"


def wrong_stars(scenario: Scenario, seeds: int, engine: str) -> tuple[float, float]:
    """The RMS miss without and with a wrong star. The seeds take the sightings in turn."""
    times_s = [sighting.at_s for sighting in scenario.sightings if sighting.star]
    calm, faulted = [], []
    for seed in range(seeds):
        fault = {"kind": "wrong-star", "at_s": times_s[seed % len(times_s)] - 1}
        calm.append(fly(scenario, seed, engine))
        faulted.append(fly(scenario, seed, engine, settings={"faults": [fault]}))
    return _rms_miss_km(calm), _rms_miss_km(faulted)


def _rms_miss_km(results: Sequence[Result]) -> float:
    misses = [math.inf if each.miss_km is None else each.miss_km for each in results]
    return math.hypot(*misses) / math.sqrt(len(misses))
