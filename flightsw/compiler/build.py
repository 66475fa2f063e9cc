"""A compiled program, and where each line and variable of it went."""

import functools
import importlib.resources
import inspect
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from flightsw.compiler.agc.runtime import decode
from flightsw.compiler.linker import Kernel, Linker
from flightsw.compiler.memory import erasable_source
from flightsw.compiler.source import CompileError, Place, TooLargeError
from flightsw.compiler.values import Stored
from flightsw.language import Load
from flightsw.language.data import name_of
from flightsw.language.formats import Form
from hw_model.assembler import Assembly, OutOfMemoryError, assemble
from hw_model.errors import InputError, suggestion
from hw_model.profile import ERASABLE_BANK_WORDS, FIXED_BANK_WORDS, Profile
from hw_model.rope import Rope
from hw_model.words import from_word


@dataclass(frozen=True)
class Variable:
    """A field of a record, or a local of a routine; the words of a local are shared with others."""

    name: str
    """`record.field` or `routine.local`."""
    addresses: range
    form: Form
    profile: Profile
    priority: int | None = None
    """That for which the routine was compiled; None for a record's field."""

    def read(self, peek: Callable[[int], int]) -> Any:
        """The value in its unit, from a function that gives the bit pattern at an address."""
        form = self.form
        words = [from_word(peek(address), self.profile.word_bits) for address in self.addresses]
        if form.integer:
            return np.reshape(words, form.shape) if form.shape else words[0]
        values = [_as_float(each) for each in decode(words, form.words, form.scale, self.profile)]
        return np.reshape(values, form.shape) if form.shape else values[0]


@dataclass(frozen=True)
class Store:
    """An assignment: once the order at `start` has run, reaching `end` means that it is done."""

    variable: Variable
    place: Place
    start: int
    end: int


@dataclass(frozen=True)
class CompiledFrame:
    """A routine as compiled for one priority."""

    name: str
    priority: int
    addresses: range
    way_back: int
    """Where it keeps its caller's FB and Z."""
    parameters: tuple[str, ...]
    variables: Mapping[str, Variable]


class Build:
    """Addresses are physical: bank × bank size + offset."""

    def __init__(self, linker: Linker, assembly: Assembly) -> None:
        self.load = linker.load
        self.profile = linker.profile
        self.assembly = assembly
        self._linker = linker

    @property
    def rope(self) -> Rope:
        return self.assembly.rope

    @property
    def listing(self) -> str:
        """The assembly with its octal words, under the Python lines that it came from."""
        return self.assembly.listing

    @property
    def fixed_words(self) -> int:
        return self.assembly.fixed_words

    @property
    def erasable_words(self) -> int:
        return self.assembly.erasable_words

    @functools.cached_property
    def places(self) -> Mapping[int, Place]:
        """The Python line of each compiled word."""
        places = self._linker.places
        located = self.assembly.location_at.items()
        return {address: places[text] for address, text in located if text in places}

    def line_at(self, address: int) -> str | None:
        """As `file:line`; None in the runtime, the kernel and the tables."""
        return str(place) if (place := self.places.get(address)) else None

    @functools.cached_property
    def frames(self) -> Sequence[CompiledFrame]:
        return tuple(
            CompiledFrame(
                each.routine.name,
                each.frame.priority,
                self.assembly.sections[each.frame.label].addresses,
                self.assembly.symbols[each.way_back.symbol],
                tuple(inspect.signature(each.routine.function).parameters),
                {name: self._variables[at.symbol] for name, at in each.frame.variables.items()},
            )
            for each in self._linker.instances.values()
        )

    @property
    def variables(self) -> Sequence[Variable]:
        return tuple(self._variables.values())

    def variable(self, name: str) -> Variable:
        """By `record.field`, or by `routine.local` as first compiled."""
        for variable in self.variables:
            if variable.name == name:
                return variable
        known = {each.name for each in self.variables}
        raise InputError(f"the flight program has no variable '{name}'{suggestion(name, known)}")

    @functools.cached_property
    def stores(self) -> Sequence[Store]:
        symbols = self.assembly.symbols
        return tuple(
            Store(self._variables[each.variable.symbol], each.place, start, end)
            for each in self._linker.stores
            if (start := symbols[each.start]) != (end := symbols[each.end])
        )

    def locate(self, name: str, stored: Stored, priority: int | None = None) -> Variable:
        start = self.assembly.symbols[stored.symbol] + stored.offset
        addresses = range(start, start + stored.form.size)
        return Variable(name, addresses, stored.form, self.profile, priority)

    @functools.cached_property
    def _variables(self) -> dict[str, Variable]:
        found = {
            stored.symbol: self.locate(f"{name_of(record)}.{field}", stored)
            for (record, field), stored in self._linker.storage.fields.items()
        }
        for instance in self._linker.instances.values():
            for local, stored in instance.frame.variables.items():
                name = f"{instance.routine.name}.{local}"
                found[stored.symbol] = self.locate(name, stored, instance.frame.priority)
        return found

    @property
    def memory_map(self) -> str:
        return "\n".join(self._map_lines()) + "\n"

    def _map_lines(self) -> Iterator[str]:
        def row(addresses: range, bank_words: int, what: str) -> str:
            bank, offset = divmod(addresses.start, bank_words)
            return f"  {bank:02o},{offset:04o} {len(addresses):6}  {what}"

        heading = "  bank,at  words  name"
        yield f"Fixed memory: {self.fixed_words:,} of {self.profile.fixed_words:,} words\n{heading}"
        for section in sorted(
            self.assembly.sections.values(), key=lambda each: each.addresses.start
        ):
            yield row(section.addresses, FIXED_BANK_WORDS, section.name)
        used = f"{self.erasable_words:,} of {self.profile.erasable_words:,}"
        yield f"\nErasable memory: {used} words\n{heading}"
        for name, addresses in sorted(self.assembly.variables.items(), key=lambda at: at[1].start):
            yield row(addresses, ERASABLE_BANK_WORDS, name)
        yield f"\nFlight variables\n{heading}"
        for each in self.variables:
            yield row(each.addresses, ERASABLE_BANK_WORDS, f"{each.name}: {_spelt(each.form)}")


def compile_load(load: Load, profile: Profile | None = None) -> Build:
    """Compile a flight program, with its executive, runtime and tables, for a computer."""
    from flightsw.compiler.agc import kernel

    return link(load, profile or Profile(), kernel)


def link(load: Load, profile: Profile, kernel: Kernel) -> Build:
    linker = Linker(load.for_computer(profile), profile, kernel)
    kernel_source = kernel.source(linker)
    source = (
        kernel_source,
        importlib.resources.files(__package__).joinpath("checks.asm").read_text("utf-8"),
        linker.runtime.source(),
        *(each.assembly or "" for each in linker.instances.values()),
        *linker.storage.table_source(),
        *erasable_source(linker),
    )
    try:
        return Build(linker, assemble("\n".join(source), profile, load.program.name))
    except OutOfMemoryError as error:
        raise _too_large(linker, error) from None


def _too_large(linker: Linker, error: OutOfMemoryError) -> InputError:
    place = linker.places.get(error.location or "")
    if place and error.memory == "bank":
        cause = f"it compiles to {error.needed:,} words, and a bank holds {error.available:,}"
        return CompileError(place, f"{cause}; split it into smaller routines")
    what = f"{place.routine} ({place})" if place else error.section
    key = "erasable_words" if error.memory == "erasable" else "fixed_words"
    limit = getattr(linker.profile, key)
    remedy = f"raise computer.{key} from {limit}, or " if limit < getattr(Profile(), key) else ""
    return TooLargeError(
        f"program {linker.load.program.name} is too large for {error.memory} memory: it needs "
        f"{error.needed:,} words where {error.available:,} are available, and ran out at {what}; "
        f"{remedy}shorten its formats, arrays or tables",
        key.removesuffix("_words"),
    )


def _as_float(value: Fraction) -> float:
    """A normalised value that has saturated is beyond float64."""
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def _spelt(form: Form) -> str:
    shape = f"{' × '.join(map(str, form.shape))} of " if form.shape else ""
    if form.integer:
        return f"{shape}integer"
    held = "normalised" if form.normalised else f"±2^{form.scale}"
    return f"{shape}{form.words} word{'s' * (form.words > 1)}, {held} {form.unit}".rstrip()
