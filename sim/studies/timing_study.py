"""One flight on the modelled computer, with every cycle accounted for."""

import itertools
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from hw_model.errors import InputError
from sim.common import files
from sim.common.arrays import Whole, plain_data
from sim.flight import Flight, Result
from sim.flight.preparation import prepare
from sim.results.folders import TIMING
from sim.results.studies import LoadInterval, TimedBurn, TimedTask, TimingJson
from sim.scenario import Scenario, ScenarioSource, Settings, load_scenario
from sim.studies import exports
from sim.studies.cycles import BuildLedger, Ledger
from sim.studies.probe import Stretch, Tap
from sim.studies.saving import heading, inputs_digest, reserve

MOST_INTERVALS = 10_000


class _Reading(NamedTuple):
    cycle: int
    awake_cycles: int
    busy_cycles: int


@dataclass(frozen=True, eq=False)
class Timing:
    """Where a flight's cycles went. `to_json` has the tables."""

    result: Result
    """The same as that of a flight which nothing watched."""
    _flight: Flight = field(repr=False)
    _ledger: Ledger = field(repr=False)
    _readings: list[_Reading] = field(repr=False)
    _probe: Tap = field(repr=False)
    _window: Stretch = field(repr=False)
    _inputs: str = field(repr=False)

    def to_json(self) -> TimingJson:
        """What `midcourse timing --json` prints."""
        result, ledger = self.result, self._ledger
        return {
            **heading(result, self._inputs),
            "cycle_time_s": self._flight.cycle_time_s,
            "cycles_executed": result.computer["cycles_executed"],
            "cycles_elapsed": result.computer["cycles_elapsed"],
            "cycles": ledger.totals(),
            "work": ledger.work(),
            "deadline_misses": result.mishap_counts["deadline_misses"],
            "first_late": result.first_late,
            "tasks": self._tasks(),
            "interrupts": ledger.interrupts(),
            "routines": ledger.routines(),
            "lines": ledger.lines(),
            "load": self._load(),
            "burns": self._burns(),
        }

    @property
    def exported_s(self) -> tuple[float, float]:
        """The times that the trace and the VCD cover."""
        begin, end = (cycle * self._flight.cycle_time_s for cycle in self._window)
        return begin, end

    def _files(self) -> dict[str, str]:
        summary, window = self.to_json(), self._window
        return {
            "trace.perfetto.json": exports.perfetto(self.result, summary, self._probe, window),
            "profile.speedscope.json": exports.speedscope(summary, self._ledger.stacks),
            "signals.vcd": exports.vcd(self._probe, window),
            TIMING.manifest: files.json_text(summary),
        }

    def _tasks(self) -> list[TimedTask]:
        tasks, declared = self.result.computer["tasks"], self._flight.onboard.dictionary.activities
        return [
            {
                **task,
                "priority": priority,
                "deadline_s": deadline_s or None,
                "cycles": self._ledger.by_task[task["name"]],
            }
            for task, priority, (_, deadline_s) in zip(
                tasks, self._ledger.priorities, declared, strict=True
            )
        ]

    def _load(self) -> list[LoadInterval]:
        return [
            {
                "start_s": before.cycle * self._flight.cycle_time_s,
                "end_s": after.cycle * self._flight.cycle_time_s,
                "awake_cycles": after.awake_cycles - before.awake_cycles,
                "busy_cycles": (busy := after.busy_cycles - before.busy_cycles),
                "load": busy / (after.cycle - before.cycle),
            }
            for before, after in itertools.pairwise(self._readings)
            if after.cycle > before.cycle
        ]

    def _burns(self) -> list[TimedBurn]:
        """An estimate is as old as the last sighting that it had taken in by ignition."""
        records = self.result.downlink.records
        taken = [each for each in records if each.name == "sighting" and each.fields["accepted"]]
        rows: list[TimedBurn] = []
        for burn in self.result.burns:
            ignition = self._flight.cycle_at(burn.start_s)
            last = next((each.fields for each in reversed(taken) if each.cycle <= ignition), {})
            rows.append(
                {
                    "time_s": burn.time_s,
                    "size_m_s": burn.size_m_s,
                    "last_sighting": last.get("number"),
                    "estimate_age_s": burn.time_s - last.get("time", 0.0),
                }
            )
        return rows


def timing(
    scenario: ScenarioSource,
    seed: Whole = 0,
    *,
    settings: Settings | None = None,
    intervals: int = 120,
    from_s: float = 0.0,
    until_s: float | None = None,
    out: str | Path | None = None,
    force: bool = False,
) -> Timing:
    """Fly a scenario on the modelled computer, and count its cycles by task, routine and line.

    The load is given for so many equal `intervals`. `out` is a folder for the tables, a speedscope
    profile, and a Perfetto trace and a VCD of the time between `from_s` and `until_s`.
    """
    scenario = load_scenario(scenario, settings)
    arrival_s = scenario.mission.arrival_s
    seed, intervals, from_s, until_s = plain_data([seed, intervals, from_s, until_s])
    _check(intervals, from_s, until_s, arrival_s)
    inputs = inputs_digest(scenario, seed, intervals, float(from_s), float(until_s or 0))
    destination = reserve(out, TIMING, scenario, inputs, force)
    ledger = _ledger_for(scenario)
    probe, flight = ledger.probe, Flight(scenario, seed, board=ledger.board)
    if out is not None:
        flight.schedule(from_s, lambda _: probe.listen(True))
        if until_s is not None:
            flight.schedule(until_s, lambda _: probe.listen(False))

    readings = [_Reading(0, 0, 0)]
    for interval in range(1, intervals + 1):
        flight.run(until_s=arrival_s * interval / intervals if interval < intervals else None)
        awake_cycles = probe.cycles_executed
        readings.append(_Reading(probe.cycle, awake_cycles, awake_cycles - ledger.idle_cycles()))

    ends = probe.cycle, probe.deaf_from_cycle, until_s and flight.cycle_at(until_s)
    end = min(cycle for cycle in ends if cycle is not None)
    window = Stretch(min(flight.cycle_at(from_s), int(end)), int(end))
    study = Timing(flight.result(), flight, ledger, readings, probe, window, inputs)
    if destination:
        destination.write(study._files())
    return study


def _ledger_for(scenario: Scenario) -> Ledger:
    if scenario.program.is_apollo:
        from sim.studies.apollo_cycles import ApolloLedger

        return ApolloLedger(prepare(scenario).apollo)
    if scenario.computer.processor == "hazard3":
        from sim.studies.firmware_cycles import FirmwareLedger

        return FirmwareLedger(scenario)
    return BuildLedger(prepare(scenario).build)


def _check(intervals: int, from_s: float, until_s: float | None, arrival_s: float) -> None:
    if not 1 <= intervals <= MOST_INTERVALS:
        raise InputError(f"--intervals is {intervals}; it must be 1 to {MOST_INTERVALS:,}")
    if not 0 <= from_s < arrival_s:
        raise InputError(f"--from-s is {from_s:g}; it must be from 0 to arrival, at {arrival_s:g}")
    if until_s is not None and not from_s < until_s <= 1e12:
        raise InputError(f"--until-s is {until_s:g}; it must be a time after --from-s, {from_s:g}")
