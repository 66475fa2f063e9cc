"""The Python text of a routine, and errors that point into it."""

import ast
import functools
import linecache
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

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


def definition(function: Callable[..., Any]) -> ast.FunctionDef:
    code = function.__code__
    linecache.checkcache(code.co_filename)
    text = "".join(linecache.getlines(code.co_filename, function.__globals__))
    if found := _definitions(text).get(code.co_firstlineno):
        return found
    place = Place(code.co_filename, code.co_firstlineno, function.__name__)
    raise CompileError(place, "a routine must be a `def` in a file")


@functools.lru_cache(maxsize=256)
def _definitions(text: str) -> dict[int, ast.FunctionDef]:
    """By first line, which is that of the first decorator."""
    return {
        (node.decorator_list[0] if node.decorator_list else node).lineno: node
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.FunctionDef)
    }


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
