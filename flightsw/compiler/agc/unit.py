"""What the routines of one rope share: names, the runtime, tables and the record of their lines."""

import functools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from flightsw.compiler import ir
from flightsw.compiler.agc.runtime import Calls, Runtime
from flightsw.compiler.agc.words import Words
from flightsw.compiler.debug import Arithmetic
from flightsw.compiler.source import Place
from hw_model.profile import Profile

_NOT_IN_A_SYMBOL = re.compile(r"[^A-Za-z0-9_]")


@dataclass(eq=False)
class Frame:
    """A function's assembly, and when it needs which erasable words."""

    function: ir.Function
    label: str
    return_address: ir.Variable
    sections: list[str] = field(default_factory=list)
    source: str = ""
    since_transfer: int = 0
    """What `Code.since_transfer` is when it returns."""
    variables: list[ir.Variable] = field(default_factory=list)
    """Its own that have words."""
    lives: dict[ir.Variable, int] = field(default_factory=dict)
    """Two variables may share words if these sets of moments, as bits, have none in common.

    Beside its own it has the parameters and results of its callees.
    """
    calls: list[tuple[ir.Function, frozenset[ir.Variable]]] = field(default_factory=list)
    """Each callee, and what must outlast the call."""
    lines: list[tuple[str, Place]] = field(default_factory=list)
    """The label of each statement."""
    stores: list[tuple[ir.Variable, Place, str, str]] = field(default_factory=list)
    """Each assignment, between two labels."""


class Unit:
    def __init__(self, module: ir.Module, profile: Profile, calls: Calls) -> None:
        self.module, self.profile = module, profile
        self.runtime, self.words = Runtime(profile, calls), Words(profile)
        self.frames: dict[ir.Function, Frame] = {}
        self.symbols = {
            each: f"{_spelt(each.name)}.{number}" for number, each in enumerate(module.fields)
        }
        self.places: dict[str, Place] = {}
        """By the text of their `.loc`, as is `arithmetic`."""
        self.arithmetic: dict[str, Arithmetic] = {}
        self.job_priorities: set[int] = set()
        """Those that have a bank of erasable memory to themselves, if one is left."""
        self.primitives: set[str] = set()
        self.calls_shifts = False
        self._tables: dict[ir.Column, str] = {}

    def new_frame(self, function: ir.Function, return_address: ir.Variable) -> Frame:
        label = f"{_spelt(function.name)}_{len(self.frames)}"
        self.frames[function] = Frame(function, label, return_address)
        return self.frames[function]

    def add_variable(self, variable: ir.Variable, frame: Frame) -> str:
        is_plain = variable.is_named and not _NOT_IN_A_SYMBOL.search(variable.name)
        name = variable.name if is_plain else f"_{_spelt(variable.name)}_{len(frame.variables)}"
        frame.variables.append(variable)
        self.symbols[variable] = f"{frame.label}.{name}"
        return self.symbols[variable]

    def call(self, callee: ir.Function, caller_priority: int) -> list[str]:
        label, priority = self.frames[callee].label, callee.priority
        lines = [f"DCA =bank({label}),{label}", "DTCF"]
        if priority == caller_priority:
            return lines
        self.job_priorities.add(priority)
        saved = f"saved_bank_{priority}"
        return [f"CA =bank_of_{priority}", "XCH EB", f"TS {saved}", *lines, f"CA {saved}", "TS EB"]

    def location(self, frame: Frame, place: Place, arithmetic: Arithmetic | None) -> str:
        """The directive that ties the coming instructions to their line."""
        text = f"{frame.label} {_name_of(place.file)}:{place.line} {arithmetic or ''}".rstrip()
        self.places[text] = place
        if arithmetic:
            self.arithmetic[text] = arithmetic
        return f".loc {text}"

    def table(self, column: ir.Column) -> str:
        return self._tables.setdefault(column, f"table_{_spelt(column.name)}.{len(self._tables)}")

    def words_of(self, column: ir.Column) -> list[int]:
        words = [word for row in column.rows for word in self.words.of(row, column.form)]
        return words or [0] * column.form.size

    @property
    def table_words(self) -> int:
        return sum(len(each.rows) * each.form.size for each in self._tables)

    def table_source(self) -> Iterator[str]:
        for column, symbol in self._tables.items():
            yield f".table {symbol}\n{symbol}:"
            words = self.words_of(column)
            for start in range(0, len(words), 64):
                yield f".word {', '.join(map(str, words[start : start + 64]))}"


@functools.cache
def _name_of(file: str) -> str:
    return Path(file).name


def _spelt(name: str) -> str:
    """Python's names are richer than the assembler's."""
    return _NOT_IN_A_SYMBOL.sub("_", name)
