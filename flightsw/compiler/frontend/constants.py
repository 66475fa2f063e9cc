"""Constants of the source in the forms that hold them."""

import math
import operator
from collections.abc import Sequence
from typing import Any

import numpy as np

from flightsw.compiler import ir
from flightsw.compiler.frontend.values import Known, describe, elements_of, form_of
from flightsw.compiler.ir.forms import last_place, limit, loses_most_bits, rounded
from flightsw.compiler.source import Refusal
from flightsw.language.formats import Form

_NOISE = 2.0**-46
"""An entry this far below the largest is float64's own rounding, as cos(π/2) is."""
_SPARE_BITS = 6


def constant(known: Known, form: Form, bits: int) -> ir.Constant:
    """A number or an array as a store in flight would leave it."""
    if form.integer:
        return ir.Constant(tuple(_integer(each, bits) for each in elements_of(known)), form)
    try:
        values = [float(each) for each in elements_of(known)]
    except OverflowError as error:
        raise Refusal(error) from None
    if not all(map(math.isfinite, values)):
        raise Refusal("a value is not a finite number")
    if form.keep_bits is not None or not form.rounding:
        values = _coarsened(values, form, bits)
    largest = max(map(abs, values))
    if not form.normalised and rounded(largest, last_place(form, bits)) >= limit(form, bits):
        named = f" '{form.name}'" if form.name else ""
        raise Refusal(f"{largest:g} is outside the ±2^{form.scale} of its format{named}")
    return ir.Constant(tuple(values), form)


def given(value: Any, form: Form, bits: int) -> ir.Constant:
    """What the ground gives: a row's field, or an argument of a routine that is called alone."""
    try:
        if np.shape(value) != form.shape:
            raise Refusal(f"it must be {describe(form)}")
        return constant(Known(value), form, bits)
    except (TypeError, ValueError) as error:
        raise Refusal(error) from None


def _integer(value: float, bits: int) -> int:
    whole = int(value) if isinstance(value, float) and value.is_integer() else value
    if abs(whole := operator.index(whole)) >> bits:
        raise Refusal(
            f"{whole} does not fit an integer of {bits + 1} bits; write {whole}.0 for a real "
            "number, keep a wider word as two bytes (`high, low`), or set computer.word_bits to "
            f"{abs(whole).bit_length() + 1} or more"
        )
    return int(whole)


def _coarsened(values: list[float], form: Form, bits: int) -> list[float]:
    place, width = _place(values, form, bits), form.words * bits
    kept = place + max(0, width - (form.keep_bits or width))
    near = (rounded(each, place) if form.rounding else each for each in values)
    return [math.ldexp(math.trunc(math.ldexp(each, -kept)), kept) for each in near]


def _place(values: Sequence[float], form: Form, bits: int) -> int:
    if form.normalised:
        return math.frexp(max(map(abs, values)))[1] - form.words * bits
    return last_place(form, bits)


def least_form(known: Known, words: int) -> Form:
    """Fixed point at the least scale that holds a constant."""
    try:
        largest = float(max(map(abs, elements_of(known))))
    except OverflowError as error:
        raise Refusal(error) from None
    return Form(words, math.frexp(largest * (1 + 2.0**-20))[1], form_of(known).shape)


def loss(held: ir.Constant, bits: int) -> str | None:
    """What to say of a constant of which the form spoils an element."""
    form, values = held.form, held.values
    if form.integer or (form.normalised and len(values) == 1):
        return None
    place, largest = _place(values, form, bits), max(map(abs, values))
    for each in values:
        if abs(each) > _NOISE * largest and loses_most_bits(each, place, form.words * bits):
            becomes = f"{each:g} becomes {rounded(each, place):g}"
            if abs(each) < largest and not loses_most_bits(largest, place, form.words * bits):
                return (
                    f"{becomes}, as it shares a scale or exponent with {largest:g}; "
                    "change their units, keep them apart, or use three words"
                )
            return f"{becomes} in a format of ±2^{form.scale}; give it a smaller scale, or none"
    return None


def fits_well(known: Known, form: Form, bits: int) -> bool:
    """Whether a form holds a constant nearly as well as one of its own would."""
    if form.integer or form.normalised:
        return form.normalised or form_of(known).integer
    place, values = last_place(form, bits), elements_of(known)
    largest = max(map(abs, values))
    if largest >= limit(form, bits) or rounded(largest, place) >= limit(form, bits):
        return False
    is_exact = all(rounded(each, place) == each for each in values)
    return is_exact or math.frexp(largest)[1] - place >= 2 * bits - _SPARE_BITS
