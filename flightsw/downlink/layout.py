"""Telemetry as digits: the layout that the float engine writes and the ground reads."""

from dataclasses import dataclass
from typing import Any

from flightsw import telemetry
from flightsw.language import Load, Telemetry
from flightsw.language.data import fields_of, name_of
from hw_model.board import DIGIT_BITS, Port
from hw_model.errors import InputError


@dataclass(frozen=True)
class Field:
    name: str
    port: Port[Any]
    """Its digits are those of a port, on channels that count from the start of the message."""
    shape: tuple[int, ...]


@dataclass(frozen=True)
class Layout:
    name: str
    fields: tuple[Field, ...]
    digits: int
    """With the code."""
    standard: bool = False
    """It is one of `flightsw.telemetry`, by which a flight is scored, and no namesake."""


def layout_of(message: type[Telemetry], load: Load) -> Layout:
    fields, digits = [], 1
    for name, annotation in fields_of(message).items():
        form = load.form(annotation, overridden=False)
        if form.normalised:
            raise InputError(f"{message.__name__}.{name} is sent, so its format needs a scale")
        quantum_log2 = None if form.scale is None else form.scale - DIGIT_BITS * form.words
        fields.append(Field(name, Port(digits, form.words, quantum_log2, form.count), form.shape))
        digits += form.size
    return Layout(name_of(message), tuple(fields), digits, message.__module__ == telemetry.__name__)
