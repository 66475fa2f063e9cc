"""The compiler, from the flight language to a rope."""

from flightsw.compiler.build import Build, Variable, compile_load
from flightsw.compiler.harness import Called, CompiledRoutine
from flightsw.compiler.source import CompileError, Place

__all__ = [
    "Build",
    "Called",
    "CompileError",
    "CompiledRoutine",
    "Place",
    "Variable",
    "compile_load",
]
