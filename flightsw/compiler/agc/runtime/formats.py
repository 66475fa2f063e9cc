"""How numbers lie in memory, and the host's way in and out of that form."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from hw_model.profile import Profile
from hw_model.words import join, split

EXPONENT_LIMIT = 2047
"""The largest exponent; small enough that sums of a few of them fit the shortest word."""
ACCUMULATOR = "A"
"""The address of a scalar of two words that one call leaves in A and L, for the very next."""


@dataclass(frozen=True)
class Operand:
    """A scalar, vector or row-major matrix at an address, which is an assembler expression.

    Each element takes `words` words, the highest first, and lies within ±2^scale. With no scale
    the operand is normalised: one more word, after the last element, holds the scale.
    `rounding` and `keep_bits` say how a result is stored in it.
    """

    address: str
    words: int
    scale: int | None
    shape: tuple[int, ...] = ()
    rounding: bool = True
    keep_bits: int | None = None
    in_bank: bool = False
    """Whether it is a constant in the caller's bank, which a loop in another cannot reach."""
    power: int | None = None
    """If it is a constant scalar that is a power of two, which one."""

    def __post_init__(self) -> None:
        if not 1 <= self.words <= 3:
            raise ValueError(f"{self.address} has {self.words} words; a number takes 1 to 3")
        if self.scale is not None and abs(self.scale) > EXPONENT_LIMIT:
            raise ValueError(f"the scale of {self.address} is beyond ±{EXPONENT_LIMIT}")

    @property
    def count(self) -> int:
        """The number of elements."""
        return math.prod(self.shape)

    @property
    def exponent(self) -> str:
        """The address of the exponent, if it is block floating."""
        if self.address == ACCUMULATOR:
            return "rt_exponent"
        return f"{self.address}+{self.count * self.words}"

    @property
    def scale_or_zero(self) -> int:
        """The part of its exponent that is known on the ground."""
        return self.scale or 0

    def access(self, instruction: str, word: int = 0) -> list[str]:
        """An instruction on a word; in an array, of the element one word before rt_index."""
        if self.shape:
            return ["INDEX rt_index", f"{instruction} {self.address}{word - 1:+}"]
        return [f"{instruction} {self.address}{f'+{word}' if word else ''}"]


def size(operand: Operand) -> int:
    """The words of memory that an operand takes."""
    return operand.count * operand.words + (operand.scale is None)


def encode(
    values: Iterable[float | Fraction] | float | Fraction,
    words: int,
    scale: int | None,
    profile: Profile,
) -> list[int]:
    """The signed words nearest to some values. Raises OverflowError if one does not fit."""
    exact = [_exact(value) for value in (values if isinstance(values, Iterable) else [values])]
    bits = words * profile.magnitude_bits
    exponent = _exponent(max(map(abs, exact)), bits) if scale is None else scale
    if exponent > EXPONENT_LIMIT:
        raise OverflowError(f"a value is beyond 2^{EXPONENT_LIMIT}")
    whole = (round(_shifted(value, bits - exponent)) for value in exact)
    mantissas = [split(each, words, profile.magnitude_bits) for each in whole]
    return [word for each in mantissas for word in each] + ([exponent] if scale is None else [])


def decode(
    signed_words: Sequence[int], words: int, scale: int | None, profile: Profile
) -> list[Fraction]:
    """The exact value of each element."""
    if scale is None:
        signed_words, scale = signed_words[:-1], signed_words[-1]
    last_place = Fraction(2) ** (scale - words * profile.magnitude_bits)
    return [
        join(signed_words[start : start + words], profile.magnitude_bits) * last_place
        for start in range(0, len(signed_words), words)
    ]


def _exact(value: float | Fraction) -> Fraction:
    if isinstance(value, int | Fraction):
        return Fraction(value)
    if not math.isfinite(value):
        raise OverflowError(f"{value} is not a finite number")
    return Fraction(float(value))


def _shifted(value: Fraction, places: int) -> Fraction:
    return Fraction(value.numerator << max(places, 0), value.denominator << max(-places, 0))


def _exponent(largest: Fraction, bits: int) -> int:
    """The least exponent at which a magnitude, rounded to so many bits, stays below 1."""
    if not largest:
        return -EXPONENT_LIMIT
    exponent = largest.numerator.bit_length() - largest.denominator.bit_length()
    while round(_shifted(largest, bits - exponent)) >> bits:
        exponent += 1
    return max(exponent, -EXPONENT_LIMIT)
