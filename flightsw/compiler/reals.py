"""Fixed-point and normalised arithmetic: the format of each result, and the call that makes it."""

import dataclasses

from flightsw.compiler.code import Code
from flightsw.compiler.source import Refusal
from flightsw.compiler.values import (
    INTEGER,
    Constant,
    Pending,
    Settled,
    Stored,
    Value,
    describe,
    form_of,
    is_zero,
    power_of_two,
)
from flightsw.language.formats import Form

_Shape = tuple[int, ...]

_BOUNDED = {"unit": 1, "sin": 1, "cos": 1, "asin": 2, "acos": 2, "atan2": 2}
_SCALAR_FUNCTIONS = frozenset({"sqrt", "sin", "cos", "asin", "acos", "atan2", "log", "exp"})
_MOST_POWER = 8


def operation(code: Code, op: str, *operands: Settled) -> Value:
    """One of the runtime's operations."""
    forms = [form_of(each) for each in operands]
    shape = _shape(op, [form.shape for form in forms])
    if shape is None:
        raise Refusal(f"{op} cannot take {' and '.join(map(describe, forms))}")
    if free := _without_orders(op, *operands):
        return free
    words = _words(operands)
    stored = [code.in_memory(each, words) for each in operands]
    form = Form(words, _scale(op, [each.form for each in stored]), shape)
    return Pending(form, lambda target: code.operate(op, target, *stored))


def compare(code: Code, left: Settled, right: Settled) -> None:
    """Leave the sign of left − right in A."""
    if form_of(left).shape or form_of(right).shape:
        raise Refusal("arrays cannot be compared; compare a norm or an element")
    words = _words((left, right))
    if is_zero(right):
        code.operate("sign", None, code.in_memory(left))
    elif is_zero(left):
        compare(code, right, left)
        code.emit("COM")
    else:
        code.operate("compare", None, code.in_memory(left, words), code.in_memory(right, words))


def normalise(code: Code, value: Value) -> Value:
    form = form_of(value)
    if isinstance(value, Constant) or form.normalised:
        return value
    value = value if isinstance(value, Pending) else code.settle(value)
    normalised = Form(max(2, form.words), None, form.shape)
    return Pending(normalised, lambda target: code.assign(target, value))


def to_integer(code: Code, value: Value, rounding: bool) -> Value:
    if form_of(value).shape:
        raise Refusal(f"{describe(form_of(value))} cannot become an integer")
    if form_of(value).integer:
        return value
    whole = Form(1, code.profile.magnitude_bits, rounding=rounding)
    code.assign(result := code.frame.temporary(whole), value)
    return dataclasses.replace(result, form=INTEGER)


def power(code: Code, base: Settled, exponent: Settled) -> Value:
    if not isinstance(exponent, Constant) or exponent.value not in range(1, _MOST_POWER + 1):
        raise Refusal(f"`**` needs a constant from 1 to {_MOST_POWER}; use sqrt, or exp and log")
    product: Value = base
    for _ in range(int(exponent.value) - 1):
        product = operation(code, "multiply", code.settle(product), base)
    return product


def gather(code: Code, elements: list[Settled]) -> Pending:
    """A vector of numbers."""
    if any(form_of(each).shape for each in elements):
        raise Refusal("the elements of a vector must be numbers")

    def finish(target: Stored) -> None:
        if target.form.normalised or any(
            isinstance(each, Stored) and each.overlaps(target) for each in elements
        ):
            code.assign(target, _sum_along_axes(code, elements))
            return
        one = target.seen_as(shape=())
        for index, element in enumerate(elements):
            code.assign(one.after(index * one.form.words), element)

    return Pending(Form(_words(elements), None, (len(elements),)), finish)


def _sum_along_axes(code: Code, elements: list[Settled]) -> Value:
    """The runtime's addition finds the shift count that the elements share."""
    total: Value = Constant(
        [each.value if isinstance(each, Constant) else 0.0 for each in elements]
    )
    for index, element in enumerate(elements):
        if isinstance(element, Stored):
            axis = Constant([float(index == other) for other in range(len(elements))])
            term = normalise(code, operation(code, "multiply", element, axis))
            total = operation(code, "add", code.settle(total), code.settle(term))
    return total


def _words(operands: tuple[Settled, ...] | list[Settled]) -> int:
    return max(2, *(form_of(each).words for each in operands))


def _without_orders(op: str, left: Settled, right: Settled | None = None) -> Stored | None:
    """Adding zero, or scaling fixed point by a power of two, changes no word."""
    if right is None:
        return None
    if isinstance(left, Constant) and op in ("add", "multiply"):
        left, right = right, left
    if not isinstance(left, Stored) or left.form.integer:
        return None
    if op in ("add", "subtract") and is_zero(right):
        return left
    if op in ("multiply", "divide") and (shift := power_of_two(right)) is not None:
        if left.form.scale is not None:
            scale = left.form.scale + (shift if op == "multiply" else -shift)
            return left.seen_as(scale=scale, name="", group="")
        return None if shift else left
    return None


def _shape(op: str, shapes: list[_Shape]) -> _Shape | None:
    """The result's, or None if the operands do not suit the operation."""
    left, right = shapes[0], shapes[-1]
    match op:
        case "negate" | "abs":
            return left
        case "add" | "subtract" if left == right:
            return left
        case "multiply" | "divide" if left == right or not left or not right:
            return left or right
        case "matmul" if left and left[-1:] == right[:1]:
            return left[:-1] + right[1:]
        case "outer" if len(left) == len(right) == 1:
            return left + right
        case "transpose":
            return left[::-1]
        case "cross" if left == right == (3,):
            return left
        case "unit" if len(left) == 1:
            return left
        case "norm" if len(left) == 1:
            return ()
    return () if op in _SCALAR_FUNCTIONS and not any(shapes) else None


def _scale(op: str, forms: list[Form]) -> int | None:
    """One at which the result cannot overflow; None if it stays normalised."""
    if op in _BOUNDED:
        return _BOUNDED[op]
    scales = [form.scale for form in forms if form.scale is not None]
    if len(scales) < len(forms):
        return None
    match op:
        case "negate" | "abs" | "transpose":
            return scales[0]
        case "add" | "subtract":
            return max(scales) + 1
        case "multiply" | "outer":
            return sum(scales)
        case "cross":
            return sum(scales) + 1
        case "matmul":
            return sum(scales) + (forms[0].shape[-1] - 1).bit_length()
    return None
