"""What a form can hold. `bits` is always the number of magnitude bits in a word."""

import math

from flightsw.language.formats import Form

_LEAST_GOOD_BITS = 10


def last_place(form: Form, bits: int) -> int:
    """The exponent of the lowest bit of an integer or a fixed-point form."""
    if form.integer:
        return 0
    assert form.scale is not None
    return form.scale - form.words * bits


def limit(form: Form, bits: int) -> float:
    """Every magnitude in the form is below this."""
    scale = bits if form.integer else form.scale
    return math.inf if scale is None or scale > 1023 else 2.0**scale


def holds_alike(given: Form, wanted: Form) -> bool:
    """Whether a value in one form is, bit for bit, the same value stored in the other."""
    return (
        given.words == wanted.words
        and given.scale == wanted.scale
        and given.integer == wanted.integer
        and wanted.keep_bits in (None, given.keep_bits)
    )


def rounded(value: float, place: int) -> float:
    """To the nearest multiple of 2^place."""
    return value - math.remainder(value, math.ldexp(1.0, min(max(place, -1074), 1023)))


def has_few_bits(magnitude: float, place: int, width: int) -> bool:
    """Whether a form of `width` bits leaves most of them unused, and too few for three digits."""
    return math.frexp(magnitude)[1] - place < min(width // 2, _LEAST_GOOD_BITS)


def loses_most_bits(value: float, place: int, width: int) -> bool:
    error = abs(rounded(value, place) - value)
    return has_few_bits(value, place, width) and error > abs(value) / 2**_LEAST_GOOD_BITS
