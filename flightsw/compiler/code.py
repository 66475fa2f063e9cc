"""The assembly of one routine as it grows, and the moves that every operation needs."""

import dataclasses
import math
import operator
from typing import Any

import numpy as np

from flightsw.compiler.agc.runtime import Operand, Runtime, encode
from flightsw.compiler.frame import Frame
from flightsw.compiler.source import Refusal
from flightsw.compiler.values import (
    Constant,
    InAccumulator,
    Pending,
    Settled,
    Stored,
    Value,
    describe,
    form_of,
    is_zero,
)
from flightsw.language.formats import Form
from flightsw.language.routines import INTERRUPT_PRIORITY
from hw_model.profile import Profile

_ELEMENTWISE = frozenset({"move", "negate", "abs", "add", "subtract", "multiply", "divide"})
INLINE_COPY_WORDS = 6


class Code:
    def __init__(self, frame: Frame, runtime: Runtime, profile: Profile) -> None:
        self.frame = frame
        self.profile = profile
        self.reachable = True
        self._runtime = runtime
        self._lines: list[str] = []
        self._labels = 0
        self._jumped_to: set[str] = set()
        self._constants: dict[tuple[int, ...], str] = {}

    @property
    def text(self) -> str:
        pool = (
            f"{at}: .word {', '.join(map(str, words))}" for words, at in self._constants.items()
        )
        return "\n".join((*self._lines, *pool))

    @property
    def in_interrupt(self) -> bool:
        return self.frame.priority == INTERRUPT_PRIORITY

    @property
    def runtime(self) -> Runtime:
        if self.in_interrupt:
            raise Refusal("a task has only integer arithmetic and no tables; start a job for this")
        return self._runtime

    def emit(self, *lines: str) -> None:
        """Orders that are one step: the slots that they name do not share words."""
        self._lines += lines
        self.frame.note("\n".join(lines))

    def annotate(self, text: str) -> None:
        self._lines.append(text)

    def label(self) -> str:
        self._labels += 1
        return f"{self.frame.label}._{self._labels}"

    def jump(self, label: str, order: str = "TCF") -> None:
        if self.reachable:
            self.emit(f"{order} {label}")
            self._jumped_to.add(label)
            self.reachable = order != "TCF"

    def is_jumped_to(self, label: str) -> bool:
        return label in self._jumped_to

    def place(self, label: str) -> None:
        if self._lines[-1] == f"TCF {label}":
            self._lines.pop()
        self.annotate(f"{label}:")
        self.reachable |= label in self._jumped_to

    def word(self, value: Settled) -> str:
        """The operand of an order, for an integer."""
        if isinstance(value, Stored):
            return value.address()
        return f"={words_of(value.value, form_of(value), self.profile)[0]}"

    def load(self, value: Value) -> None:
        """Bring an integer to A."""
        if not isinstance(value, InAccumulator):
            self.emit(f"CA {self.word(self.settle(value))}")

    def settle(self, value: Value) -> Settled:
        """The value where later orders can find it."""
        return value if isinstance(value, Constant | Stored) else self.snapshot(value)

    def snapshot(self, value: Value) -> Stored:
        """A copy that nothing else can change."""
        self.assign(copy := self.frame.temporary(form_of(value)), value)
        return copy

    def in_memory(self, value: Settled, words: int = 2) -> Stored:
        """A real constant goes into the routine's own bank, at the least scale that holds it."""
        if isinstance(value, Stored):
            return value
        shape = form_of(value).shape
        largest = float(np.max(np.abs(value.value)))
        scale = math.frexp(largest * (1 + 2.0**-20))[1]
        return self.pooled(value, Form(words, scale, shape))

    def pooled(self, constant: Constant, form: Form) -> Stored:
        words = tuple(words_of(constant.value, form, self.profile))
        name = f"{self.frame.label}._k{len(self._constants)}"
        return Stored(self._constants.setdefault(words, name), form)

    def operate(self, op: str, result: Stored | None, *operands: Stored) -> None:
        """Call the runtime."""
        if result and any(self._would_spoil(op, result, each) for each in operands):
            self.operate(op, apart := self.frame.temporary(result.form), *operands)
            self.assign(result, apart)
            return
        into = self._operand(result) if result else None
        self.emit(*self.runtime.emit(op, into, *map(self._operand, operands)))

    @staticmethod
    def _would_spoil(op: str, result: Stored, operand: Stored) -> bool:
        """Whether the first elements of the result would land on ones that are yet to be read."""
        in_step = (result.offset, result.form.size) == (operand.offset, operand.form.size)
        return (
            bool(result.form.shape)
            and result.overlaps(operand)
            and not (in_step and op in _ELEMENTWISE)
        )

    def _operand(self, stored: Stored) -> Operand:
        form = stored.form
        scale = self.profile.magnitude_bits if form.integer else form.scale
        return Operand(
            stored.address(), form.words, scale, form.shape, form.rounding, form.keep_bits
        )

    def assign(self, target: Stored, value: Value) -> None:
        """Store a value in the target's format."""
        given, wanted = form_of(value), target.form
        check_assignable(given, wanted)
        if isinstance(value, Pending):
            value.finish(target)
        elif wanted.integer and not wanted.shape:
            self.load(value)
            self.emit(f"TS {target.address()}")
        elif is_zero(value) and wanted.size > INLINE_COPY_WORDS and not self.in_interrupt:
            self.emit(*self.runtime.clear(target.address(), wanted.size))
        elif isinstance(value, Constant):
            self.copy(target, self.pooled(value, wanted), wanted.size)
        elif not isinstance(settled := self.settle(value), Stored):
            raise AssertionError(settled)
        elif _same_words(given, wanted) and not settled.overlaps(target):
            self.copy(target, settled, wanted.size)
        elif settled != target:
            self.operate("move", target, settled)

    def copy(
        self,
        target: Stored,
        source: Stored,
        words: int,
        target_offset: Stored | None = None,
        source_offset: Stored | None = None,
    ) -> None:
        """Move words unchanged. Either end may be further on by an offset held in memory."""
        if words > INLINE_COPY_WORDS and not self.in_interrupt:
            to, find_target = self._pointer(target, target_offset)
            start, find_source = self._pointer(source, source_offset)
            self.emit(*find_target, *find_source, *self.runtime.copy(to, start, words))
            return
        orders = []
        for word in range(0, words, 2):
            pair = ("DCA", "DXCH") if word + 1 < words else ("CA", "TS")
            ends = (source, source_offset), (target, target_offset)
            for order, (end, offset) in zip(pair, ends, strict=True):
                if offset:
                    orders.append(f"INDEX {offset.address()}")
                orders.append(f"{order} {end.address(word)}")
        self.emit(*orders)

    def _pointer(self, base: Stored, offset: Stored | None) -> tuple[str, list[str]]:
        """How the runtime is to name an address, and the orders that work it out."""
        if not offset:
            return base.address(), []
        pointer = self.frame.temporary(offset.form).address()
        return f"*{pointer}", [f"CA ={base.address()}", f"AD {offset.address()}", f"TS {pointer}"]


def check_assignable(given: Form, wanted: Form) -> None:
    if given.shape != wanted.shape:
        raise Refusal(f"this is {describe(given)}, where {describe(wanted)} is needed")
    if wanted.integer and not given.integer:
        raise Refusal("an integer is needed here; use int() or round(), or start from 0.0, not 0")


def _same_words(given: Form, wanted: Form) -> bool:
    return wanted.keep_bits in (None, given.keep_bits) and all(
        getattr(given, key) == getattr(wanted, key) for key in ("words", "scale", "integer")
    )


def words_of(value: Any, form: Form, profile: Profile) -> list[int]:
    """The signed words of a number or an array that is known on the ground."""
    if form.integer:
        items = np.ravel(value).tolist() if form.shape else [value]
        words = [
            int(each) if isinstance(each, np.bool_) else operator.index(each) for each in items
        ]
        if (largest := max(map(abs, words))) >> profile.magnitude_bits:
            raise Refusal(f"{largest} does not fit an integer of {profile.word_bits} bits")
        return words
    values = np.ravel(np.asarray(value, dtype=np.float64))
    if not np.isfinite(values).all():
        raise Refusal("a value is not a finite number")
    if form.keep_bits is not None or not form.rounding:
        values = _coarsened(values, form, profile)
    try:
        return encode(values.tolist(), form.words, form.scale, profile)
    except OverflowError:
        named = f" '{form.name}'" if form.name else ""
        limit = f"±2^{form.scale}" if form.scale is not None else "its shift count"
        raise Refusal(
            f"{abs(values).max():g} is outside the {limit} of its format{named}"
        ) from None


def _coarsened(values: np.ndarray, form: Form, profile: Profile) -> np.ndarray:
    """As a store in flight would leave them."""
    bits = form.words * profile.magnitude_bits
    scale = math.frexp(abs(values).max())[1] if form.scale is None else form.scale
    quanta = np.ldexp(values, bits - scale)
    dropped = max(0, bits - (form.keep_bits or bits))
    kept = np.trunc(np.ldexp(np.round(quanta) if form.rounding else quanta, -dropped))
    return np.asarray(np.ldexp(kept, dropped + scale - bits))


def plain(form: Form) -> Form:
    """The form without a variable's name or its way of storing."""
    return dataclasses.replace(form, rounding=True, keep_bits=None, name="", group="", unit="")
