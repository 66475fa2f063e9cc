"""From source to a rope, and what is known about its words."""

import functools
from collections.abc import Mapping, Set
from dataclasses import dataclass, field

from hw_model.assembler.disassembler import show_word
from hw_model.assembler.encoder import Encoder
from hw_model.assembler.errors import Source, StatementError
from hw_model.assembler.expressions import Address, Symbols
from hw_model.assembler.layout import Layout
from hw_model.assembler.parser import Program, Word, parse
from hw_model.profile import Profile
from hw_model.rope import Rope


@dataclass(frozen=True)
class Section:
    """A run of words in fixed memory, without its literals."""

    name: str
    kind: str
    """`fixed`, `banked` or `table`."""
    addresses: range


@dataclass(frozen=True, eq=False, repr=False)
class Assembly:
    """An assembled program. Every address here is physical: bank × bank size + offset."""

    rope: Rope
    symbols: Mapping[str, int]
    """The address of each label and variable, and the value of each constant."""
    variables: Mapping[str, range]
    """The erasable words of each `.space`."""
    sections: Mapping[str, Section]
    fixed_words: int
    """Instructions, data and literals."""
    _source: Source = field(kw_only=True)
    _origins: Mapping[int, Word] = field(kw_only=True)
    _literals: Set[int] = field(kw_only=True)

    @property
    def erasable_words(self) -> int:
        """The words of all variables; registers and counters are not counted."""
        return sum(map(len, self.variables.values()))

    @functools.cached_property
    def location_at(self) -> Mapping[int, str]:
        """The `.loc` text in force at each word that has one."""
        return {at: word.location for at, word in self._origins.items() if word.location}

    @functools.cached_property
    def section_at(self) -> Mapping[int, str]:
        """The name of the section of each word; a literal belongs to none."""
        return {at: each.name for each in self.sections.values() for at in each.addresses}

    @functools.cached_property
    def listing(self) -> str:
        """The source with each word beside it as `bank,address word`, then the literals."""
        cells: dict[int, list[str]] = {}
        for at, word in self._origins.items():
            cells.setdefault(word.line, []).append(show_word(self.rope, at))
        blank = " " * len(show_word(self.rope, 0))
        rows = []
        for line, text in enumerate(self._source.lines, 1):
            first, *rest = cells.get(line, [blank])
            rows += [f"{line:6}  {first}  {text}".rstrip(), *(f"{'':8}{cell}" for cell in rest)]
        rows += [f"{'':8}{show_word(self.rope, at)}  ; literal" for at in sorted(self._literals)]
        return "\n".join(rows) + "\n"


def assemble(source: str, profile: Profile | None = None, name: str = "<assembly>") -> Assembly:
    """Assemble a program for a computer, by default the real one; `name` is for messages.

    Raises `OutOfMemoryError` if it does not fit, and `InputError`, with the line, if it is wrong.
    """
    profile = profile or Profile()
    program = parse(Source(name, source.removesuffix("\n").split("\n")))
    symbols = Symbols(program.definitions, profile.word_bits)
    layout = Layout(program, profile, symbols)
    values = _values(program, symbols)
    words = Encoder(program.source, symbols, layout, profile.word_bits).encode()
    origins: dict[int, Word] = {}
    for block, addresses in layout.blocks.items():
        origins.update(zip(addresses, block.words, strict=True))
    return Assembly(
        Rope.from_words(words, profile.word_bits),
        values,
        layout.variables,
        {name: Section(name, b.kind, layout.blocks[b]) for name, b in program.blocks.items()},
        len(words),
        _source=program.source,
        _origins=origins,
        _literals=words.keys() - origins.keys(),
    )


def _values(program: Program, symbols: Symbols) -> dict[str, int]:
    values = {}
    for name, line in program.lines.items():
        try:
            value = symbols.evaluate(name)
        except StatementError as fault:
            raise program.source.error(line, fault) from None
        values[name] = value.physical if isinstance(value, Address) else value
    return values
