"""The files of C that are the same for every program, and those that are filled in for it."""

import ast
import functools
import inspect
import itertools
import textwrap
from collections.abc import Iterator
from enum import IntEnum
from pathlib import Path

import jinja2

from flightsw.compiler.c.names import comment
from flightsw.executive.primitives import FINE_TIMER
from hw_model.board import DIGIT_BITS, FIRST_STROBE_CHANNEL, Counter, Interrupt, Port
from hw_model.devices import wiring
from hw_model.riscv.core import memory_map

Files = dict[str, str]
"""Text by its path within a project, with forward slashes."""

_SOURCES = Path(__file__).with_name("sources")
_JINJA = jinja2.Environment(
    loader=jinja2.FileSystemLoader(_SOURCES),
    line_statement_prefix="%",
    undefined=jinja2.StrictUndefined,
    keep_trailing_newline=True,
)


def folder(name: str, /, **values: object) -> Files:
    """The files of a folder of `sources`, without its subfolders, with the templates filled."""
    files = {}
    for path in sorted(filter(Path.is_file, (_SOURCES / name).iterdir())):
        inside = path.relative_to(_SOURCES).as_posix()
        if path.suffix == ".jinja":
            files[inside.removesuffix(".jinja")] = filled(inside, **values)
        else:
            files[inside] = path.read_text("utf-8")
    return files


def filled(template: str, /, **values: object) -> str:
    return _JINJA.get_template(template).render(values)


@functools.cache
def wires() -> list[str]:
    """The wiring table as the members of an enum, each with the remark that it has there."""
    lines = [
        f"DIGIT_BITS = {DIGIT_BITS},",
        f"FIRST_STROBE = 0{FIRST_STROBE_CHANNEL:o},",
        f"FIRST_VECTOR = 0{memory_map.FIRST_VECTOR:o},",
        f"FINE_TIMER = {memory_map.request_bit(FINE_TIMER):#x}, /* the port's interrupt */",
    ]
    remarks = _remarks(ast.parse(inspect.getsource(wiring)))
    for name, wire in vars(wiring).items():
        if members := list(_members(name, wire)):
            remark = comment(" ".join(remarks[name].split())) if name in remarks else ""
            lines += ["", *textwrap.wrap(remark, 96, subsequent_indent=" * "), *members]
    return lines


def _members(name: str, wire: object) -> Iterator[str]:
    if isinstance(wire, Port):
        yield f"{name} = 0{wire.channel:o},"
        if wire.quantum_log2 is not None:
            yield f"{name}_DIGITS = {wire.digits}, {name}_QUANTUM_LOG2 = {wire.quantum_log2},"
        if wire.count > 1:
            yield f"{name}_COUNT = {wire.count},"
    elif isinstance(wire, Counter):
        yield f"{name} = 0{wire.address:o}, /* a counter */"
    elif isinstance(wire, Interrupt):
        yield f"{name} = {memory_map.request_bit(wire):#x}, /* an interrupt */"
    elif isinstance(wire, type) and issubclass(wire, IntEnum) and wire is not IntEnum:
        prefix = "".join(f"_{it}" if it.isupper() else it for it in name).upper().lstrip("_")
        yield from (f"{prefix}_{each.name} = {each.value}," for each in wire)


def _remarks(module: ast.Module) -> dict[str, str]:
    """The text that follows an assignment, by the name that is assigned."""
    remarks = {}
    for statement, following in itertools.pairwise(module.body):
        match statement, following:
            case (
                ast.Assign(targets=[ast.Name(id=name)]) | ast.AnnAssign(target=ast.Name(id=name)),
                ast.Expr(value=ast.Constant(value=str(text))),
            ):
                remarks[name] = text
    return remarks
