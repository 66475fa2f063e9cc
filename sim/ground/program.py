"""Finding the flight program that a scenario names."""

import importlib
from pathlib import Path

from flightsw.language import Program
from flightsw.programs import BUNDLED, parts
from flightsw.sequencing import low_thrust
from hw_model.errors import InputError, suggestion
from sim.ground.importing import import_program
from sim.scenario.assumed import AssumedScenario
from sim.scenario.plan import Filter


def flight_program(scenario: AssumedScenario) -> Program:
    """The scenario's program, with the filter and the guidance that it asks for."""
    program = _named_program(scenario)
    if program.estimator not in (None, parts.KALMAN, parts.FIXES):
        _check_own_estimator(scenario, program)
    if scenario.filter.update == "conventional":
        program = program.using(covariance=parts.CONVENTIONAL)
    if scenario.filter.estimator != "recursive":
        program = program.using(estimator=parts.FIXES)
    if scenario.guidance.arrival == "variable":
        _check_variable_arrival(scenario)
        program = program.using(guidance=parts.VARIABLE_ARRIVAL)
    return program


def _check_own_estimator(scenario: AssumedScenario, program: Program) -> None:
    cause = f"program {program.name} has an estimator of its own"
    for key in "estimator", "update", "states":
        if getattr(scenario.filter, key) != getattr(Filter(), key):
            raise InputError(f"{cause}, and filter.{key} is for ours; leave that key out")
    if scenario.manoeuvres or low_thrust.guide in program.activities:
        raise InputError(f"{cause}, which cannot follow a long burn; fly corrections alone")


def _check_variable_arrival(scenario: AssumedScenario) -> None:
    remedy = "set guidance.arrival to 'fixed'"
    if scenario.decisions or scenario.manoeuvres:
        raise InputError(f"decisions and manoeuvres hold the time of arrival; {remedy}")
    if scenario.forces.perturbers or scenario.forces.zonals:
        raise InputError(f"a variable arrival needs a conic, with no other forces; {remedy}")


def _named_program(scenario: AssumedScenario) -> Program:
    """The `PROGRAM` of the user's file, which is run to get it, or else of a bundled module."""
    if scenario.program.file is not None:
        return import_program(Path(scenario.program.file))
    name = scenario.program.name
    if name not in BUNDLED:
        raise InputError(f"no flight program '{name}' (program.name){suggestion(name, BUNDLED)}")
    program: Program = importlib.import_module(
        f"flightsw.programs.{name.replace('-', '_')}"
    ).PROGRAM
    return program
