"""One seed on both engines, variable by variable."""

import collections
import math
from dataclasses import dataclass, field
from pathlib import Path

from flightsw.compiler import Build
from flightsw.language.formats import Form
from hw_model.errors import InputError
from sim.common import files
from sim.flight import Flight, Result
from sim.flight.preparation import prepare
from sim.results.folders import PRECISION
from sim.results.studies import FirstDivergence, FormatUse, Overflow, PrecisionJson
from sim.scenario import ScenarioSource, Settings, load_scenario
from sim.studies.history import paired
from sim.studies.saving import heading, inputs_digest, reserve
from sim.studies.variables import Tally
from sim.studies.watching import Assignment, WatchedComputer, WatchedFloatEngine, elements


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
        found = [(at, each) for each in self._tallies if (at := each.divergence(self.tolerance))]
        if not found:
            return None
        first, tally = min(found, key=lambda each: each[0].cycle)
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
    seed: int = 0,
    *,
    settings: Settings | None = None,
    tolerance: float = 1e-3,
    out: str | Path | None = None,
    force: bool = False,
) -> Precision:
    """Fly a seed on both engines, and compare each value in the computer's memory with float's.

    The first divergence is the first assignment that differs by more than `tolerance` times the
    greatest magnitude of its variable. `out` is a folder for the tables.
    """
    if not 0 <= tolerance < math.inf:
        raise InputError(f"--tolerance is {tolerance:g}; it must be a fraction, such as 0.001")
    scenario = load_scenario(scenario, settings)
    inputs = inputs_digest(scenario, int(seed), tolerance := float(tolerance))
    destination = reserve(out, PRECISION, scenario, inputs, force)
    preparation = prepare(scenario)
    build = preparation.build
    tallies: dict[tuple[str, Form], Tally] = {}

    def tally_of(assignment: Assignment) -> Tally:
        if (
            tally := tallies.get(key := (assignment.variable.name, assignment.variable.form))
        ) is None:
            tally = tallies[key] = Tally(*key, build.profile.magnitude_bits, assignment.place)
        return tally

    computer = WatchedComputer(build, lambda made: tally_of(made).note(made.values))
    engine = WatchedFloatEngine(preparation.load, build.profile)
    result = Flight(scenario, seed, board=computer).result()
    float_result = Flight(scenario, seed, "float", board=engine).result()
    for made, exact in sorted(paired(computer.history, engine.history), key=lambda it: it[0].cycle):
        tally_of(made).compare(made, elements(exact))
    overflows = _charge_overflows(result, build, tallies)
    by_name = sorted(tallies.values(), key=lambda tally: tally.name)
    study = Precision(result, float_result, tolerance, by_name, overflows, inputs)
    if destination:
        destination.write(_files(study.to_json()))
    return study


def _charge_overflows(
    result: Result, build: Build, tallies: dict[tuple[str, Form], Tally]
) -> list[Overflow]:
    """To the variable being assigned; one in an argument, a result or a port has only its line."""
    stores = build.debug.stores
    stored_at = {at: each.variable for each in stores for at in range(each.start, each.end)}
    rows: dict[tuple[str | None, str | None], Overflow] = {}
    for alarm in result.downlink.alarms:
        if alarm.is_overflow:
            variable = stored_at.get(alarm.detail)
            if tally := tallies.get((variable.name, variable.form)) if variable else None:
                tally.overflows += 1
            name, time_s = tally.name if tally else None, alarm.cycle * build.profile.cycle_time_s
            first = Overflow(place=alarm.place, variable=name, count=0, time_s=time_s)
            rows.setdefault((alarm.place, name), first)["count"] += 1
    return list(rows.values())


def _files(summary: PrecisionJson) -> dict[str, str]:
    rows = summary["variables"]
    table = [*(tuple(row) for row in rows[:1]), *(tuple(row.values()) for row in rows)]
    return {"variables.csv": files.csv_text(table), PRECISION.manifest: files.json_text(summary)}
