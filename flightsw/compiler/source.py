"""The Python text of a routine, and errors that point into it."""

import ast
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


def definition(function: Callable[..., Any]) -> ast.FunctionDef:
    code = function.__code__
    if found := find_definition(code, function.__globals__):
        return found
    place = Place(code.co_filename, code.co_firstlineno, function.__name__)
    raise CompileError(place, "a routine must be a `def` in a file")


def unsupported(node: ast.AST) -> Refusal:
    names = {
        ast.ListComp: "a comprehension",
        ast.GeneratorExp: "a comprehension",
        ast.DictComp: "a comprehension",
        ast.SetComp: "a comprehension",
        ast.FunctionDef: "a nested function",
        ast.ClassDef: "a nested class",
        ast.JoinedStr: "text",
        ast.NamedExpr: "`:=`",
        ast.Starred: "`*` unpacking",
        ast.ImportFrom: "`import`",
        ast.Delete: "`del`",
    }
    name = names.get(type(node), f"`{type(node).__name__.lower()}`")
    return Refusal(f"{name} is not in the flight language")
