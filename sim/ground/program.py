"""Finding the flight program that a scenario names."""

import importlib
import linecache
import sys
import traceback
import types
import zlib
from pathlib import Path

from flightsw.language import Program
from flightsw.programs import BUNDLED, parts
from hw_model.errors import InputError, suggestion
from sim.scenario.assumed import AssumedScenario


def flight_program(scenario: AssumedScenario) -> Program:
    """The scenario's program, with the filter and the guidance that it asks for."""
    program = _named_program(scenario)
    if scenario.filter.update == "conventional":
        program = program.using(covariance=parts.CONVENTIONAL)
    if scenario.filter.estimator != "recursive":
        program = program.using(estimator=parts.FIXES)
    if scenario.guidance.arrival == "variable":
        _check_variable_arrival(scenario)
        program = program.using(guidance=parts.VARIABLE_ARRIVAL)
    return program


def _check_variable_arrival(scenario: AssumedScenario) -> None:
    remedy = "set guidance.arrival to 'fixed'"
    if scenario.decisions or scenario.manoeuvres:
        raise InputError(f"decisions and manoeuvres hold the time of arrival; {remedy}")
    if scenario.forces.perturbers or scenario.forces.zonals:
        raise InputError(f"a variable arrival needs a conic, with no other forces; {remedy}")


def _named_program(scenario: AssumedScenario) -> Program:
    """The `PROGRAM` of the user's file, which is run to get it, or else of a bundled module."""
    if scenario.program.file is not None:
        return _from_file(Path(scenario.program.file))
    name = scenario.program.name
    if name not in BUNDLED:
        raise InputError(f"no flight program '{name}' (program.name){suggestion(name, BUNDLED)}")
    program: Program = importlib.import_module(
        f"flightsw.programs.{name.replace('-', '_')}"
    ).PROGRAM
    return program


def _from_file(path: Path) -> Program:
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path} (program.file): {error.strerror}") from None
    # Annotations are looked up through sys.modules, where two users' files must not collide.
    name = f"_flight_{path.stem}_{zlib.crc32(bytes(path.resolve()) + source):08x}"
    module = sys.modules[name] = types.ModuleType(name)
    module.__file__ = str(path)
    linecache.checkcache(str(path))  # The engines read the source from there.
    try:
        exec(compile(source, path, "exec"), vars(module))
    except SyntaxError as error:
        raise InputError(f"{error.filename or path}:{error.lineno}: {error.msg}") from None
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        line = [frame.lineno for frame in frames if frame.filename == str(path)][-1]
        raise InputError(f"{path}:{line}: {type(error).__name__}: {error}") from None
    program = getattr(module, "PROGRAM", None)
    if not isinstance(program, Program):
        raise InputError(f"{path} defines no program; end it with PROGRAM = Program(name, jobs)")
    return program
