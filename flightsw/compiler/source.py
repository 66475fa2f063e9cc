"""The Python text of a routine, and errors that point into it."""

import ast
import functools
import linecache
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from flightsw.language.source import find_definition
from hw_model.errors import InputError


@dataclass(frozen=True)
class Place:
    """A line of flight code."""

    file: str
    line: int
    routine: str

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"

    @property
    def text(self) -> str:
        return linecache.getline(self.file, self.line).strip()


class Refusal(Exception):
    """Why something cannot be compiled; the enclosing statement adds the place."""


class CompileError(InputError):
    """Flight code that is outside the language."""

    def __init__(self, place: Place, cause: object) -> None:
        super().__init__(f"{place}, in {place.routine}: {cause}\n    {place.text}")
        self.place = place


class TooLargeError(InputError):
    """A program that does not fit its computer."""

    def __init__(self, message: str, memory: str = "fixed") -> None:
        super().__init__(message)
        self.memory = memory
        """`fixed` or `erasable`."""


@dataclass(frozen=True)
class CompileWarning:
    """Flight code that compiles, but may not give what it gives in Python."""

    place: Place
    kind: str
    cause: str

    def __str__(self) -> str:
        return f"{self.place}, in {self.place.routine}: {self.cause}"


@functools.lru_cache(maxsize=2048)
def definition(function: Callable[..., Any]) -> ast.FunctionDef:
    code = function.__code__
    if found := find_definition(code, function.__globals__):
        return found
    place = Place(code.co_filename, code.co_firstlineno, function.__name__)
    raise CompileError(place, "a routine must be a `def` in a file")


_REFUSED: dict[type[ast.AST], tuple[str, str]] = {
    ast.Dict: ("`dict`", "keep values in a Record, or constants in a module's tuple"),
    ast.Set: ("`set`", "write a tuple"),
    ast.DictComp: ("`dict`", "keep values in a Record, or constants in a module's tuple"),
    ast.SetComp: ("`set`", "write a list"),
    ast.Lambda: ("`lambda`", "write a @routine at the top of the module"),
    ast.FunctionDef: ("a nested function", "make it a @routine at the top of the module"),
    ast.ClassDef: ("a nested class", "move it to the top of the module"),
    ast.JoinedStr: ("text", "send() a Telemetry message"),
    ast.NamedExpr: ("`:=`", "assign on a line of its own"),
    ast.Starred: ("`*` unpacking", "use a slice"),
    ast.Import: ("`import`", "move it to the top of the module"),
    ast.ImportFrom: ("`import`", "move it to the top of the module"),
    ast.Global: ("`global`", "keep global state in a Record"),
    ast.Nonlocal: ("`nonlocal`", "keep global state in a Record"),
    ast.Raise: ("`raise`", "call alarm() or give_up(), or write an `assert`"),
    ast.Try: ("`try`", "test with `if` beforehand"),
}


def unsupported(node: ast.AST) -> Refusal:
    name = "`del`" if isinstance(node, ast.Delete) else f"`{type(node).__name__.lower()}`"
    name, remedy = _REFUSED.get(type(node), (name, "leave it out"))
    return Refusal(f"{name} is not in the flight language; {remedy}")
