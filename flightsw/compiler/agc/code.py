"""The assembly of one function as it grows: its sections, its operands, and what A holds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from flightsw.compiler import ir
from flightsw.compiler.agc.runtime import ACCUMULATOR, Operand, Runtime
from flightsw.compiler.agc.unit import Frame, Unit
from flightsw.compiler.passes.checks import TASK_RULE
from flightsw.compiler.source import Refusal
from flightsw.language.formats import Form
from flightsw.language.routines import INTERRUPT_PRIORITY

_EXTRACODES = (
    "DCA ",
    "DCS ",
    "MP ",
    "DV ",
    "SU ",
    "BZF ",
    "BZMF ",
    "READ ",
    "WRITE ",
    "R",
    "QXCH ",
)
_FAR_JUMP_WORDS = 5
_MOST_WORDS_A_LINE = 4
"""On average, which spares short routines the counting."""
_MOST_WITHOUT_TRANSFER = 60
AT_A_CALL = 20


class Address(NamedTuple):
    symbol: str
    offset: int = 0

    def __str__(self) -> str:
        return f"{self.symbol}+{self.offset}" if self.offset else self.symbol

    def after(self, words: int) -> "Address":
        return Address(self.symbol, self.offset + words)


@dataclass
class _Section:
    """Code that lies in one bank, with the constants that it names."""

    name: str
    lines: list[str] = field(default_factory=list)
    constants: dict[tuple[int, ...], str] = field(default_factory=dict)
    targets: dict[str, None] = field(default_factory=dict)
    """Where it jumps to, which may be in another section."""
    counted_lines: int = 0
    counted_words: int = 0


class Code:
    def __init__(self, unit: Unit, frame: Frame) -> None:
        self.unit, self.frame = unit, frame
        self.bits = unit.profile.magnitude_bits
        self.in_interrupt = frame.function.priority == INTERRUPT_PRIORITY
        self.scratch_in_use: list[ir.Variable] = []
        self.dying: frozenset[ir.Variable] = frozenset()
        """Temporaries that the present instruction is the last to read."""
        self.unread: list[ir.Variable] = []
        """Temporaries that the present instruction works out only for the alarm."""
        self.passed_on: ir.Variable | None = None
        """A temporary that only the next instruction reads, so that it may stay in A."""
        self.in_registers: set[ir.Variable] = set()
        """The same for numbers of two words, which stay in A and L."""
        self.since_transfer = AT_A_CALL
        """The most lines that may have run since a TC or a TCF."""
        self._at_jumps: dict[str, int] = {}
        self._sections: list[_Section] = []
        self._homes: dict[str, str] = {}
        self._in_a: list[ir.Operand] = []
        self._unsaved: ir.Ref | None = None
        self._labels = 0
        self.open_section()

    # Lines and labels.

    def emit(self, *lines: str) -> None:
        self.save_a()
        self._in_a = []
        if lines and self.since_transfer > _MOST_WITHOUT_TRANSFER:
            self.transfer()
        self._section.lines += lines
        for line in lines:
            self.since_transfer = 0 if line.startswith("TC ") else self.since_transfer + 1

    def transfer(self, unless_within: int = 0) -> None:
        """The hardware restarts the computer if 5 ms pass with no TC or TCF, which NOOP is."""
        if self.since_transfer > unless_within:
            self._section.lines.append("NOOP")
            self.since_transfer = 0

    def annotate(self, text: str) -> None:
        self._section.lines.append(text)

    def mark(self) -> str:
        """A label for the tools, to which nothing jumps."""
        if self.is_just_marked():
            return self._section.lines[-1][:-1]
        self._labels += 1
        self.annotate(f"{(label := f'{self.frame.label}._{self._labels}x')}:")
        return label

    def is_just_marked(self) -> bool:
        return bool(self._section.lines) and self._section.lines[-1].endswith("x:")

    def place(self, name: str) -> None:
        self._homes[name] = self._section.name
        self.emit()
        self.annotate(f"{self._section.name}._{name}:")
        self.since_transfer = max(self.since_transfer, self._at_jumps.get(name, 0))

    def is_placed(self, name: str) -> bool:
        return name in self._homes

    def target(self, name: str) -> str:
        """The operand of a jump to a place that may be in any section."""
        self._section.targets[name] = None
        self._at_jumps[name] = max(self.since_transfer + 1, self._at_jumps.get(name, 0))
        return f"{self._section.name}._{name}"

    def open_section(self) -> None:
        number = len(self._sections)
        self._section = _Section(f"{self.frame.label}_part{number}" if number else self.frame.label)
        self._sections.append(self._section)
        self.frame.sections.append(self._section.name)

    def has_filled(self, words: int) -> bool:
        """By a count that errs high: a literal at each use, each jump as if to another bank."""
        section = self._section
        words -= sum(map(len, section.constants))
        if len(section.lines) * _MOST_WORDS_A_LINE < words:
            return False
        for line in section.lines[section.counted_lines :]:
            if not line.startswith((".loc", ";")) and not line.endswith(":"):
                extra = line.startswith(_EXTRACODES) + ("=" in line) + line.count(",")
                section.counted_words += 1 + extra
        section.counted_lines = len(section.lines)
        far = sum(self._homes.get(each) != section.name for each in section.targets)
        return section.counted_words + _FAR_JUMP_WORDS * far > words

    @property
    def text(self) -> str:
        lines = []
        for section in self._sections:
            lines += [f".banked {section.name}", *section.lines]
            for name in section.targets:
                if (home := self._homes[name]) != section.name:
                    far = f"{home}._{name}"
                    lines += [f"{section.name}._{name}: DCA =bank({far}),address({far})", "DTCF"]
            for words, label in section.constants.items():
                lines.append(f"{label}: .word {', '.join(map(str, words))}")
        return "\n".join(lines)

    # Operands.

    def address(self, operand: ir.Operand) -> Address:
        if isinstance(operand, ir.Constant):
            return self.pooled(self.unit.words.of(operand.values, operand.form))
        variable = operand.variable
        symbol = self.unit.symbols.get(variable) or self.unit.add_variable(variable, self.frame)
        return Address(symbol, operand.start * operand.form.words)

    def pooled(self, words: Sequence[int]) -> Address:
        constants = self._section.constants
        return Address(
            constants.setdefault(tuple(words), f"{self._section.name}._{len(constants)}k")
        )

    def word(self, operand: ir.Operand) -> str:
        """The operand of an instruction, for an integer."""
        if isinstance(operand, ir.Constant):
            return f"={int(operand.values[0])}" if operand.values[0] else "ZERO"
        return str(self.address(operand))

    def scratch(self, form: Form) -> ir.Ref:
        """Words that last until the end of the present instruction of the IR."""
        self.scratch_in_use.append(variable := ir.Variable("", form, ir.Kind.TEMPORARY))
        return variable.ref

    def for_runtime(self, operand: ir.Operand) -> Operand:
        form = operand.form
        scale = self.bits if form.integer else form.scale
        is_passed = isinstance(operand, ir.Ref) and operand.variable in self.in_registers
        address = ACCUMULATOR if is_passed else str(self.address(operand))
        held = address, form.words, scale, form.shape, form.rounding, form.keep_bits
        if isinstance(operand, ir.Ref):
            return Operand(*held)
        return Operand(*held, in_bank=True, power=self._power_of_two(operand))

    def _power_of_two(self, constant: ir.Constant) -> int | None:
        if constant.form.shape or (parts := math.frexp(constant.values[0]))[0] != 0.5:
            return None
        is_held = self.unit.words.held(constant.values, constant.form) == list(constant.values)
        return parts[1] - 1 if is_held else None

    @property
    def runtime(self) -> Runtime:
        if self.in_interrupt:
            raise Refusal(TASK_RULE)
        return self.unit.runtime

    # The accumulator.

    def is_in_a(self, operand: ir.Operand) -> bool:
        return operand in self._in_a

    def load(self, operand: ir.Operand) -> None:
        """Bring an integer to A."""
        if operand == self._unsaved:
            self._unsaved = None
        elif operand not in self._in_a:
            self.emit(f"CA {self.word(operand)}")
            self.note_in_a(operand)

    def store(self, target: ir.Ref) -> None:
        """Give an integer in A to its variable."""
        if target.variable in self.unread:
            return
        if target.variable is self.passed_on:
            self._unsaved = target
            self._in_a.append(target)
        else:
            held = self._in_a
            self.emit(f"TS {self.word(target)}")
            self._in_a = held
            self.note_in_a(target)

    def note_in_a(self, operand: ir.Operand) -> None:
        if isinstance(operand, ir.Constant) or not operand.variable.is_field:
            self._in_a.append(operand)

    def save_a(self) -> None:
        if unsaved := self._unsaved:
            self._unsaved = None
            self._section.lines.append(f"TS {self.word(unsaved)}")
