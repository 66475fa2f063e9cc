"""How C holds a form: its integer type, its bits and its last place."""

import math
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from flightsw.language.formats import Form

MOST_BITS = 62
"""Of a longer format, only these are kept. Float64 has 53."""
_MOST_SCALE = 2047
_PACKING = {16: "h", 32: "i", 64: "q"}


@dataclass(frozen=True)
class Layout:
    """Each element is a mantissa times 2^exponent.

    In block floating point the exponent is a variable, which follows the mantissas in memory.
    """

    bits: int
    """Beside the sign."""
    exponent: int | None
    shape: tuple[int, ...]
    integer: bool = False
    rounds: bool = True
    cleared_bits: int = 0
    """The low bits that `keep_bits` masks off."""

    @classmethod
    def of(cls, form: Form, word_bits: int, *, for_device: bool = False) -> "Layout":
        """A device takes at most 42 bits, so what is made for one keeps its last place."""
        if form.integer:
            return cls(word_bits - 1, 0, form.shape, integer=True)
        declared_bits = form.words * (word_bits - 1)
        bits = min(declared_bits, MOST_BITS)
        exponent = (
            None if form.scale is None else form.scale - (declared_bits if for_device else bits)
        )
        cleared_bits = max(0, bits - (form.keep_bits or bits))
        return cls(bits, exponent, form.shape, False, form.rounding, cleared_bits)

    @property
    def count(self) -> int:
        return math.prod(self.shape)

    @property
    def is_block(self) -> bool:
        return self.exponent is None

    @property
    def width(self) -> int:
        return next(width for width in _PACKING if self.bits < width)

    @property
    def size(self) -> int:
        """In bytes."""
        return (self.count + self.is_block) * self.width // 8

    @property
    def element_type(self) -> str:
        return "Integer" if self.integer else f"int{self.width}_t"

    @property
    def type(self) -> str:
        if self.count > 1:
            return f"{'Block' if self.is_block else 'Fixed'}{self.width}x{self.count}"
        return f"Block{self.width}" if self.is_block else self.element_type

    @property
    def typedef(self) -> str | None:
        """An array is wrapped in a struct, since the language passes it by value."""
        members = f"at[{self.count}]" + ", exponent" * self.is_block
        definition = f"typedef struct {{ int{self.width}_t {members}; }} {self.type};"
        return definition if self.count > 1 else None

    @property
    def format(self) -> str:
        """As the runtime takes it."""
        clearing = f" + CLEARING({self.cleared_bits})" * bool(self.cleared_bits)
        return f"BITS({self.bits})" + " + TOWARD_ZERO" * (not self.rounds) + clearing

    def holds_unchanged(self, other: "Layout") -> bool:
        """Whether the other's mantissas can simply be copied."""
        fits = other.bits == self.bits or (other.bits < self.bits and not self.is_block)
        return fits and other.exponent == self.exponent and other.cleared_bits >= self.cleared_bits

    def encode(self, values: Sequence[float]) -> tuple[list[int], int]:
        """The mantissas and the exponent, as a store in flight would leave them."""
        exponent = self.exponent
        if exponent is None:
            largest = max(map(abs, values))
            exponent = (math.frexp(largest)[1] if largest else -_MOST_SCALE) - self.bits
            exponent += self._rounded(largest, exponent) >> self.bits
        largest_magnitude, cleared = (1 << self.bits) - 1, self.cleared_bits
        magnitudes = (min(self._rounded(abs(each), exponent), largest_magnitude) for each in values)
        pairs = zip(magnitudes, values, strict=True)
        return [
            (it >> cleared << cleared) * (-1 if sign < 0 else 1) for it, sign in pairs
        ], exponent

    def _rounded(self, magnitude: float, exponent: int) -> int:
        halves = math.ldexp(magnitude, 1 - exponent)
        return int(halves) + self.rounds >> 1

    def initializer(self, values: Sequence[float]) -> str:
        mantissas, exponent = self.encode(values)
        elements = ", ".join(map(str, mantissas))
        elements = f"{{{elements}}}" if self.count > 1 else elements
        if self.is_block:
            return f"{{{elements}, {exponent}}}"
        return f"{{{elements}}}" if self.count > 1 else elements

    def pack(self, values: Sequence[float]) -> bytes:
        mantissas, exponent = self.encode(values)
        return struct.pack(self._packing, *mantissas, *[exponent] * self.is_block)

    def unpack(self, data: bytes) -> Any:
        """An integer, a float or an array."""
        numbers = list(struct.unpack(self._packing, data))
        exponent = numbers.pop() if self.exponent is None else self.exponent
        values = numbers if self.integer else [_scaled(each, exponent) for each in numbers]
        return np.reshape(values, self.shape) if self.shape else values[0]

    @property
    def _packing(self) -> str:
        return f"<{self.count + self.is_block}{_PACKING[self.width]}"


def _scaled(mantissa: int, exponent: int) -> float:
    try:
        return math.ldexp(mantissa, exponent)
    except OverflowError:
        return math.copysign(math.inf, mantissa)


def aligned(offset: int, alignment: int) -> int:
    return -(-offset // alignment) * alignment
