"""The compiler: `frontend` makes the `ir`, `passes` refine it, and `agc` or `c` makes code."""

from flightsw.compiler.agc.build import Build, compile_load
from flightsw.compiler.agc.harness import CompiledRoutine, load_for
from flightsw.compiler.calling import Called
from flightsw.compiler.debug import DebugInfo, RoutineCode, Store, Variable
from flightsw.compiler.lowering import lower_program, lower_routine
from flightsw.compiler.source import CompileError, CompileWarning, Place, TooLargeError

__all__ = [
    "Build",
    "Called",
    "CompileError",
    "CompileWarning",
    "CompiledRoutine",
    "DebugInfo",
    "Place",
    "RoutineCode",
    "Store",
    "TooLargeError",
    "Variable",
    "compile_load",
    "load_for",
    "lower_program",
    "lower_routine",
]
