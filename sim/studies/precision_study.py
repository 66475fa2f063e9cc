"""One seed on both engines, variable by variable."""

import collections
import math
import operator
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from flightsw.language.formats import Form
from hw_model.errors import InputError
from sim.common import files
from sim.common.arrays import Whole
from sim.common.units import MINUTE_S
from sim.flight import Flight, Result
from sim.flight.preparation import prepare
from sim.results.folders import PRECISION
from sim.results.studies import FirstDivergence, FormatUse, Overflow, PrecisionJson
from sim.scenario import Scenario, ScenarioSource, Settings, load_scenario
from sim.studies.firmware_watching import WatchedHazard3, assigned_at_sites
from sim.studies.history import Call, paired
from sim.studies.saving import heading, inputs_digest, reserve
from sim.studies.variables import Difference, Tally
from sim.studies.watching import Assignment, Named, WatchedComputer, WatchedFloatEngine, elements

_LONGEST_WORD_BITS = 32
_TIMING_MARGIN = 4
"""A difference is arithmetic's if it is so many times what timing alone makes."""


@dataclass(frozen=True, eq=False)
class Precision:
    """How a flight's variables used their bits. `to_json` has the tables."""

    result: Result
    """The same as that of a flight which nothing watched."""
    float_result: Result
    tolerance: float
    _tallies: list[Tally] = field(repr=False)
    _overflows: list[Overflow] = field(repr=False)
    _inputs: str = field(repr=False)
    _first: tuple[Difference, Tally] | None = field(repr=False)

    def to_json(self) -> PrecisionJson:
        """What `midcourse precision --json` prints."""
        results = self.result, self.float_result
        ends_km = [each.truth["final_state"][:3] for each in results if each.miss_km is not None]
        return {
            **heading(self.result, self._inputs),
            "float_miss_km": self.float_result.miss_km,
            "float_gap_km": math.dist(*ends_km) if len(ends_km) == len(results) else None,
            "tolerance": self.tolerance,
            "first_parting": self._first_divergence(),
            "overflows": self._overflows,
            "formats": self._formats(),
            "variables": [tally.to_json() for tally in self._tallies],
        }

    def _first_divergence(self) -> FirstDivergence | None:
        if self._first is None:
            return None
        first, tally = self._first
        return {
            "variable": tally.name,
            "file": first.place.file,
            "line": first.place.line,
            "text": first.place.text,
            "time_s": first.cycle * self.result.scenario.computer.profile.cycle_time_s,
            "value": first.value,
            "float_value": first.float_value,
            "unit": tally.form.unit,
        }

    def _formats(self) -> list[FormatUse]:
        """The named ones, which a scenario can change."""
        sharers = collections.defaultdict(list)
        for tally in self._tallies:
            if tally.form.name:
                sharers[tally.form.group or "~", tally.form.name].append(tally)
        return [
            {
                "name": name,
                "unit": tallies[0].form.unit,
                "variables": len(tallies),
                "peak": max(each.peak for each in tallies),
                **tallies[0].use_of_bits(tallies),
                "error": max((each.error for each in tallies if each.compared), default=None),
            }
            for (_, name), tallies in sorted(sharers.items())
        ]


def precision(
    scenario: ScenarioSource,
    seed: Whole = 0,
    *,
    settings: Settings | None = None,
    tolerance: float = 1e-3,
    out: str | Path | None = None,
    force: bool = False,
) -> Precision:
    """Fly a seed on both engines, and compare each value in the computer's memory with float's.

    The first divergence is the first assignment that differs by more than `tolerance` times the
    greatest magnitude of its variable, and not because work takes no time on the float engine.
    `out` is a folder for the tables.
    """
    if not 0 <= tolerance < math.inf:
        raise InputError(f"--tolerance is {tolerance:g}; it must be a fraction, such as 0.001")
    scenario = load_scenario(scenario, settings)
    inputs = inputs_digest(scenario, seed := operator.index(seed), tolerance := float(tolerance))
    destination = reserve(out, PRECISION, scenario, inputs, force)
    preparation = prepare(scenario)
    engine = WatchedFloatEngine(preparation.load, scenario.computer.profile)
    float_result = Flight(scenario, seed, "float", board=engine).result()
    result, tallies = _compared(scenario, int(seed), engine.history)
    overflows = _charge_overflows(result, tallies)
    by_name = sorted(tallies.values(), key=lambda tally: tally.name)
    first = _first_divergence(by_name, tolerance, {})
    if first and _follows_a_burn(result, first[0]):
        first = _first_divergence(by_name, tolerance, _due_to_timing(result, engine.history))
    study = Precision(result, float_result, tolerance, by_name, overflows, inputs, first)
    if destination:
        destination.write(_files(study.to_json()))
    return study


def _compared(
    scenario: Scenario, seed: int, float_history: Call
) -> tuple[Result, dict[tuple[str, Form], Tally]]:
    """A flight on the computer, and each of its variables beside the float engine's."""
    preparation, profile = prepare(scenario), scenario.computer.profile
    tallies: dict[tuple[str, Form], Tally] = {}

    def tally_of(assignment: Assignment) -> Tally:
        key = assignment.variable.name, assignment.variable.form
        if (tally := tallies.get(key)) is None:
            tally = tallies[key] = Tally(*key, profile.magnitude_bits, assignment.place)
        return tally

    def on_assign(made: Assignment) -> None:
        tally_of(made).note(made.values)

    computer: WatchedComputer | WatchedHazard3
    if profile.processor == "hazard3":
        noted = preparation.noted_firmware("values")
        computer = WatchedHazard3(noted, preparation.load.program, profile, on_assign)
    else:
        computer = WatchedComputer(preparation.build, on_assign)
    result = Flight(scenario, seed, board=computer).result()
    for made, exact in sorted(paired(computer.history, float_history), key=lambda it: it[0].cycle):
        tally_of(made).compare(made, elements(exact))
    return result, tallies


def _first_divergence(
    tallies: list[Tally], tolerance: float, excused: Mapping[str, float]
) -> tuple[Difference, Tally] | None:
    found = [
        (at, each)
        for each in tallies
        if (at := each.divergence(tolerance, _TIMING_MARGIN * excused.get(each.name, 0.0)))
    ]
    return min(found, key=lambda each: each[0].cycle, default=None)


def _follows_a_burn(result: Result, difference: Difference) -> bool:
    """Under thrust, what a job reads depends on how long the work before it took."""
    time_s = difference.cycle * result.scenario.computer.profile.cycle_time_s
    return any(burn.start_s - MINUTE_S <= time_s for burn in result.burns)


def _due_to_timing(result: Result, float_history: Call) -> dict[str, float]:
    """How far each variable is from float's even with the longest word and all its bits."""
    scenario, errors = result.scenario, collections.defaultdict[str, float](float)
    changes = {
        "computer": scenario.computer.model_copy(update={"word_bits": _LONGEST_WORD_BITS}),
        "formats": {
            name: each.model_copy(update={"keep_bits": None})
            for name, each in scenario.formats.items()
        },
    }
    _, tallies = _compared(scenario.model_copy(update=changes), result.seed, float_history)
    for tally in tallies.values():
        errors[tally.name] = max(errors[tally.name], tally.error)
    return errors


def _charge_overflows(result: Result, tallies: dict[tuple[str, Form], Tally]) -> list[Overflow]:
    """To the variable being assigned; one in an argument, a result or a port has only its line."""
    profile, stored_at = result.scenario.computer.profile, _assigned_at(result.scenario)
    rows: dict[tuple[str | None, str | None], Overflow] = {}
    for alarm in result.downlink.alarms:
        if alarm.is_overflow:
            variable = stored_at.get(alarm.detail)
            if tally := tallies.get((variable.name, variable.form)) if variable else None:
                tally.overflows += 1
            name, time_s = tally.name if tally else None, alarm.cycle * profile.cycle_time_s
            first = Overflow(place=alarm.place, variable=name, count=0, time_s=time_s)
            rows.setdefault((alarm.place, name), first)["count"] += 1
    return list(rows.values())


def _assigned_at(scenario: Scenario) -> Mapping[int, Named]:
    """By the detail of an alarm."""
    if scenario.computer.processor == "hazard3":
        return assigned_at_sites(prepare(scenario).noted_firmware("values"))
    stores = prepare(scenario).build.debug.stores
    return {at: each.variable for each in stores for at in range(each.start, each.end)}


def _files(summary: PrecisionJson) -> dict[str, str]:
    rows = summary["variables"]
    table = [*(tuple(row) for row in rows[:1]), *(tuple(row.values()) for row in rows)]
    return {"variables.csv": files.csv_text(table), PRECISION.manifest: files.json_text(summary)}
