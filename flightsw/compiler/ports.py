"""Channels and counters. A device's digit has 14 bits however long the computer's word is."""

import dataclasses
from collections.abc import Sequence
from typing import Any

from flightsw.compiler.code import Code, check_assignable
from flightsw.compiler.source import Refusal
from flightsw.compiler.values import (
    INTEGER,
    Constant,
    InAccumulator,
    Stored,
    Value,
    form_of,
    is_integer,
)
from flightsw.language.formats import Form
from hw_model.board import DIGIT_BITS, Counter, Port


def form_of_port(port: Port[Any]) -> Form:
    shape = (port.count,) if port.count > 1 else ()
    if port.quantum_log2 is None:
        return dataclasses.replace(INTEGER, shape=shape)
    return Form(port.digits, port.quantum_log2 + port.digits * DIGIT_BITS, shape)


def take(code: Code, counter: Counter) -> InAccumulator:
    code.emit("CA ZERO", f"XCH {counter.address:#o}")
    return InAccumulator()


def read(code: Code, port: Port[Any]) -> Value:
    form = form_of_port(port)
    if form == INTEGER:
        code.emit(f"READ {port.channel:#o}")
        return InAccumulator()
    result = code.frame.temporary(form)
    planes = None if _words_are_digits(code, form) else _digit_planes(code, form)
    for channel, word in zip(port.channels, _digit_words(result, planes), strict=True):
        code.emit(f"READ {channel:#o}", f"TS {word}")
    if planes:
        code.assign(result, planes[0])
        for plane in planes[1:]:
            code.operate("add", result, result, plane)
    return result


def write(code: Code, port: Port[Any], value: Value) -> None:
    form = form_of_port(port)
    if form == INTEGER:
        check_assignable(form_of(value), form)
        code.load(value)
        code.emit(f"WRITE {port.channel:#o}")
    else:
        put(code, digits(code, form, value), port.channels)


def digits(code: Code, form: Form, value: Value) -> list[str]:
    """The operands that hold the value's digits in this form, until the end of the statement."""
    if form.normalised:
        raise Refusal("a field of telemetry needs a format with a scale")
    if form == INTEGER and isinstance(value, Constant) and is_integer(value):
        return [code.word(value)]
    if _words_are_digits(code, form):
        code.assign(packed := code.frame.temporary(form), value)
        return _digit_words(packed, None)
    assert form.scale is not None
    spare_bits = form.words * (code.profile.magnitude_bits - DIGIT_BITS)
    quanta = code.frame.temporary(dataclasses.replace(form, scale=form.scale + spare_bits))
    code.assign(quanta, value)
    code.assign(rest := code.frame.temporary(form), quanta)  # It saturates as the digits would.
    planes = _digit_planes(code, form)
    for plane in planes:
        code.assign(plane, rest)
        if plane is not planes[-1]:
            code.operate("subtract", rest, rest, plane)
    return _digit_words(rest, planes)


def put(code: Code, operands: list[str], channels: Sequence[int]) -> None:
    for operand, channel in zip(operands, channels, strict=True):
        code.emit(f"CA {operand}", f"WRITE {channel:#o}")


def _words_are_digits(code: Code, form: Form) -> bool:
    return form.integer or code.profile.magnitude_bits == DIGIT_BITS


def _digit_planes(code: Code, form: Form) -> list[Stored]:
    """For each place, an array of that digit of every element."""
    assert form.scale is not None
    top = form.scale + code.profile.magnitude_bits - DIGIT_BITS
    return [
        code.frame.temporary(Form(1, top - place * DIGIT_BITS, form.shape, rounding=False))
        for place in range(form.words)
    ]


def _digit_words(packed: Stored, planes: list[Stored] | None) -> list[str]:
    """The address of each digit, in the order of the channels."""
    if not planes:
        return [packed.address(word) for word in range(packed.form.size)]
    return [plane.address(element) for element in range(packed.form.count) for plane in planes]
