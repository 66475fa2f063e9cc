"""What an expression can come to while it is being compiled."""

import dataclasses
import math
import numbers
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from flightsw.compiler.source import Refusal
from flightsw.language.formats import Form

INTEGER = Form(words=1, integer=True)


@dataclass(frozen=True)
class Constant:
    """Any Python object that is known before the flight."""

    value: Any


@dataclass(frozen=True)
class Stored:
    """Consecutive words of memory."""

    symbol: str
    form: Form
    offset: int = 0

    def address(self, word: int = 0) -> str:
        return f"{self.symbol}+{self.offset + word}" if self.offset + word else self.symbol

    def after(self, words: int) -> "Stored":
        return dataclasses.replace(self, offset=self.offset + words)

    def seen_as(self, **changes: Any) -> "Stored":
        return dataclasses.replace(self, form=dataclasses.replace(self.form, **changes))

    def overlaps(self, other: "Stored") -> bool:
        gap = other.offset - self.offset
        return self.symbol == other.symbol and -other.form.size < gap < self.form.size


@dataclass(frozen=True)
class InAccumulator:
    """An integer in A, which the next order must use or save."""

    form: Form = INTEGER


@dataclass(frozen=True)
class Pending:
    """An operation that waits for its destination, so that it rounds only once."""

    form: Form
    """What it takes if it is only an intermediate value."""
    finish: Callable[[Stored], None]


@dataclass(frozen=True)
class Part:
    """Elements of an array or a table that may be scattered, or chosen in flight."""

    whole: Stored
    shape: tuple[int, ...]
    strides: tuple[int, ...]
    """In words, like the offsets."""
    offset: int = 0
    offset_in_flight: Stored | None = None
    in_table: bool = False

    @property
    def form(self) -> Form:
        return dataclasses.replace(self.whole.form, shape=self.shape)


@dataclass(frozen=True)
class Several:
    """A tuple."""

    values: tuple["Value", ...]


Settled: TypeAlias = Constant | Stored
Value: TypeAlias = Constant | Stored | InAccumulator | Pending | Part | Several


def form_of(value: Value) -> Form:
    """The form of a number or an array; a constant's is the loosest that holds it."""
    if isinstance(value, Several):
        raise Refusal("a tuple is not a number; unpack it first")
    if not isinstance(value, Constant):
        return value.form
    if value.value is None:
        raise Refusal("there is no value here")
    if isinstance(value.value, np.ndarray | tuple | list | numbers.Real | np.bool_):
        array = np.asarray(value.value)
        if array.dtype.kind in "biu":
            return dataclasses.replace(INTEGER, shape=array.shape)
        if array.dtype.kind == "f" and np.isfinite(array).all():
            return Form(shape=array.shape)
    elif hasattr(value.value, "__index__"):
        return INTEGER
    raise Refusal(f"{value.value!r} is not a finite number")


def is_integer(value: Value) -> bool:
    form = form_of(value)
    return form.integer and not form.shape


def is_zero(value: Value) -> bool:
    return isinstance(value, Constant) and not np.any(value.value)


def power_of_two(value: Value) -> int | None:
    """n, if the value is the constant 2^n."""
    if not isinstance(value, Constant) or form_of(value).shape:
        return None
    mantissa, exponent = math.frexp(value.value)
    return exponent - 1 if mantissa == 0.5 else None


def describe(form: Form) -> str:
    if not form.shape:
        return "an integer" if form.integer else "a number"
    kind = "matrix" if len(form.shape) > 1 else "vector"
    return f"a {kind} of {' × '.join(map(str, form.shape))}"


def folded(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> Constant:
    """What Python makes of constants."""
    try:
        return Constant(function(*arguments, **keywords))
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise Refusal(error) from None
