"""Numbers as the Apollo computer holds them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from flightsw.compiler.agc.runtime import decode, encode
from flightsw.language.formats import Form
from hw_model.profile import Profile
from hw_model.words import from_word


@dataclass(frozen=True)
class Words:
    profile: Profile

    def of(self, values: Sequence[float], form: Form) -> list[int]:
        """The signed words of a constant's elements."""
        if form.integer:
            return [int(each) for each in values]
        return encode(values, form.words, form.scale, self.profile)

    def held(self, values: Sequence[float], form: Form) -> list[Fraction]:
        """What those words stand for."""
        if form.integer:
            return [Fraction(each) for each in values]
        return decode(self.of(values, form), form.words, form.scale, self.profile)

    def elements(self, patterns: Sequence[int], form: Form) -> Sequence[float]:
        words = [from_word(each, self.profile.word_bits) for each in patterns]
        if form.integer:
            return words
        return [_as_float(each) for each in decode(words, form.words, form.scale, self.profile)]


def _as_float(value: Fraction) -> float:
    """Block floating point that has saturated is beyond float64."""
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf
