"""The Apollo computer's back end: from the IR to a rope."""

import functools
from collections.abc import Iterator, Sequence

from flightsw.compiler import ir
from flightsw.compiler.agc import kernel, routines
from flightsw.compiler.agc.describing import describe
from flightsw.compiler.agc.memory import erasable_source
from flightsw.compiler.agc.runtime import Calls
from flightsw.compiler.agc.unit import Unit
from flightsw.compiler.debug import DebugInfo, Variable
from flightsw.compiler.lowering import lower_program
from flightsw.compiler.source import CompileError, CompileWarning, TooLargeError
from flightsw.language import Load
from flightsw.language.formats import Form
from hw_model.assembler import Assembly, OutOfMemoryError, assemble
from hw_model.collection import without_collection
from hw_model.errors import InputError
from hw_model.profile import ERASABLE_BANK_WORDS, FIXED_BANK_WORDS, Profile
from hw_model.rope import Rope

_SECTION_WORDS = 950, 600, 100
"""The stretches that a long function is cut into; shorter ones if one overflows its bank."""
_MOST_WORDS_A_LINE = 1.6
"""Over a whole program, with its literals."""
_MOST_KERNEL_WORDS = 1500


class Build:
    """A compiled program. Addresses are physical: bank × bank size + offset."""

    def __init__(
        self, load: Load, unit: Unit, assembly: Assembly, *warnings: CompileWarning
    ) -> None:
        self.load, self.profile, self.assembly = load, unit.profile, assembly
        self.warnings: Sequence[CompileWarning] = (*unit.module.warnings, *warnings)
        self._unit = unit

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
    def debug(self) -> DebugInfo:
        return describe(self._unit, self.assembly)

    @property
    def variables(self) -> Sequence[Variable]:
        return self.debug.variables

    def variable(self, name: str) -> Variable:
        return self.debug.variable(name)

    def line_at(self, address: int) -> str | None:
        return self.debug.line_at(address)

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
    profile = profile or Profile()
    return link(lower_program(load, profile), load, profile)


@without_collection()
def link(module: ir.Module, load: Load, profile: Profile) -> Build:
    routines.prepare(module)
    name, cuts = load.program.name, dict.fromkeys(module.functions, 0)
    calls, *smaller = Calls
    warnings: list[CompileWarning] = []
    while True:
        unit = Unit(module, profile, calls)
        for function, cut in cuts.items():
            routines.Writer(unit, function, _SECTION_WORDS[cut]).write()
        code = unit.runtime.source(), *(each.source for each in unit.frames.values())
        most_words = _MOST_KERNEL_WORDS + _MOST_WORDS_A_LINE * sum(map(_statements, code))
        most_words += unit.table_words
        has_room = not unit.runtime.compact and most_words < profile.fixed_words
        source = (
            kernel.source(unit, has_room=has_room),
            *code,
            *unit.table_source(),
            *erasable_source(unit, name),
        )
        try:
            assembly = assemble("\n".join(source), profile, name)
            return Build(load.for_computer(profile), unit, assembly, *warnings)
        except OutOfMemoryError as error:
            owners = [it.function for it in unit.frames.values() if error.section in it.sections]
            if error.memory == "bank" and owners and cuts[owners[0]] + 1 < len(_SECTION_WORDS):
                cuts[owners[0]] += 1
            elif smaller:
                calls, *smaller = smaller
                warnings = [_slower(module, name, calls, error)]
            else:
                raise _too_large(unit, name, error) from None


def _statements(assembly: str) -> int:
    """Its lines, but for comments, labels and locations."""
    return assembly.count("\n") - sum(map(assembly.count, ("\n;", ":\n", "\n.loc")))


class _ProgramWarning(CompileWarning):
    """One that no single line causes."""

    def __str__(self) -> str:
        return self.cause


def _slower(
    module: ir.Module, program: str, calls: Calls, error: OutOfMemoryError
) -> CompileWarning:
    memory = "a bank of fixed memory" if error.memory == "bank" else f"{error.memory} memory"
    way = "shorter, slower calls" if calls is Calls.SHORT else "the shortest and slowest calls"
    return _ProgramWarning(
        module.functions[-1].place,
        "slower_code",
        f"program {program} is built with {way} of its arithmetic, so it takes more cycles: with "
        f"quicker ones it needs {error.needed:,} words of {memory}, where {error.available:,} are "
        "available; shorten its formats, arrays or tables",
    )


def _too_large(unit: Unit, program: str, error: OutOfMemoryError) -> InputError:
    place = unit.places.get(error.location or "")
    if place and error.memory == "bank":
        cause = f"a part of it takes {error.needed:,} words, and a bank holds {error.available:,}"
        return CompileError(place, f"{cause}; work on smaller arrays, or put constants in a Table")
    what = f"{place.routine} ({place})" if place else error.section
    key = "erasable_words" if error.memory == "erasable" else "fixed_words"
    limit = getattr(unit.profile, key)
    remedy = f"raise computer.{key} from {limit}, or " if limit < getattr(Profile(), key) else ""
    return TooLargeError(
        f"program {program} is too large for {error.memory} memory: it needs "
        f"{error.needed:,} words where {error.available:,} are available, and ran out at {what}; "
        f"{remedy}shorten its formats, arrays or tables",
        key.removesuffix("_words"),
    )


def _spelt(form: Form) -> str:
    shape = f"{' × '.join(map(str, form.shape))} of " if form.shape else ""
    if form.integer:
        return f"{shape}integer"
    held = "block floating point" if form.normalised else f"±2^{form.scale}"
    return f"{shape}{form.words} word{'s' * (form.words > 1)}, {held} {form.unit}".rstrip()
