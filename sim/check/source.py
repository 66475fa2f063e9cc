"""The Python text of a flight program."""

import ast
import linecache
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from flightsw.compiler.source import definition
from flightsw.language import Program
from flightsw.language.routines import Routine


class Definition(NamedTuple):
    file: str
    module: str
    """A name for the file that is the same on any machine."""
    node: ast.FunctionDef

    @property
    def text(self) -> str:
        first = min([self.node.lineno, *(each.lineno for each in self.node.decorator_list)])
        return "".join(linecache.getlines(self.file)[first - 1 : self.node.end_lineno])


def definitions(program: Program) -> Iterator[Definition]:
    """Every routine in the program's files, called or not, but those written in assembly."""
    for each in program.declarations:
        if isinstance(each, Routine) and not each.primitive:
            file, module = each.function.__code__.co_filename, each.function.__module__
            ours = module.startswith("flightsw.")
            # A user's files are the modules of one package, whose name says nothing.
            depth = module.count(".") + ours + (Path(file).stem == "__init__")
            name = "/".join(Path(file).parts[-max(depth, 1) :])
            yield Definition(file, name, definition(each.function))


def short_path(file: str | Path) -> str:
    """From the working folder, if the file is in it."""
    path = Path(file).absolute()
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def quoted_line(place: str) -> str:
    """The text at a `file:line`, or nothing if that is no such place."""
    file, _, line = place.rpartition(":")
    return linecache.getline(file, int(line)).strip() if line.isdecimal() else ""
