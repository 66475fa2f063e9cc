"""The compiler, from the flight language to a rope."""

from flightsw.compiler.build import Build, Variable, compile_load
from flightsw.compiler.harness import Called, CompiledRoutine
from flightsw.compiler.source import CompileError, CompileWarning, Place, TooLargeError

__all__ = [
    "Build",
    "Called",
    "CompileError",
    "CompileWarning",
    "CompiledRoutine",
    "Place",
    "TooLargeError",
    "Variable",
    "compile_load",
]
