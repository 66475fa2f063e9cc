"""Comparisons, and values that depend on the way that control came."""

import dataclasses
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from flightsw.compiler import ir
from flightsw.compiler.frontend import arrays, constants, formulas, stores
from flightsw.compiler.frontend.builder import Builder
from flightsw.compiler.frontend.values import (
    Items,
    Known,
    Number,
    Value,
    folded,
    form_of,
    is_integer,
)
from flightsw.compiler.ir import Block, Ref, Relation
from flightsw.compiler.ir.forms import last_place, limit, loses_most_bits
from flightsw.compiler.source import Refusal

Test: TypeAlias = Callable[[Block, Block], None]
"""Goes to the first block if it holds, and otherwise to the second."""
Ends: TypeAlias = list[tuple[Block | None, Value]]
"""Blocks that have been left open, each with the value that it came to."""

_IN_PYTHON: dict[Relation, Callable[[Any, Any], Any]] = {
    Relation.EQUAL: operator.eq,
    Relation.NOT_EQUAL: operator.ne,
    Relation.LESS: operator.lt,
    Relation.LESS_OR_EQUAL: operator.le,
    Relation.GREATER: operator.gt,
    Relation.GREATER_OR_EQUAL: operator.ge,
}


def comparison(builder: Builder, relation: Relation, left: Value, right: Value) -> Test:
    def test(yes: Block, no: Block) -> None:
        if isinstance(left, Known) and isinstance(right, Known):
            truth(builder, folded(_IN_PYTHON[relation], left.value, right.value))(yes, no)
            return
        one, other = (stores.settled(builder, arrays.number(each)) for each in (left, right))
        if form_of(one).shape or form_of(other).shape:
            raise Refusal("arrays cannot be compared; compare a norm or an element")
        builder.branch(relation, (_side(builder, one, other), _side(builder, other, one)), yes, no)

    return test


def truth(builder: Builder, value: Value) -> Test:
    if isinstance(value, Known | Items):
        holds = isinstance(value, Items) or folded(bool, value.value).value
        return lambda yes, no: builder.jump(yes if holds else no)
    return comparison(builder, Relation.NOT_EQUAL, value, Known(0))


def negation(test: Test) -> Test:
    return lambda yes, no: test(no, yes)


def every(builder: Builder, tests: list[Test]) -> Test:
    def test(yes: Block, no: Block) -> None:
        for each in tests[:-1]:
            each(onward := Block("and"), no)
            if not builder.enter(onward):
                return
        if tests:
            tests[-1](yes, no)
        builder.jump(yes)

    return test


def some(builder: Builder, tests: list[Test]) -> Test:
    return negation(every(builder, list(map(negation, tests))))


def _side(builder: Builder, value: Known | Ref, other: Known | Ref) -> ir.Operand:
    """A constant is rounded as the variable would hold it, so `u = 0.7` makes `u >= 0.7` true."""
    if isinstance(value, Ref):
        return value
    form, bits = form_of(other), builder.bits
    number = operator.index(value.value) if is_integer(value) else value.value
    is_in_range = abs(number) < limit(form, bits) * (1 - 2.0**-bits)
    if form.integer:
        is_held = is_integer(value) and abs(number) < limit(form, bits)
    else:
        is_held = form.normalised or (
            is_in_range and not loses_most_bits(number, last_place(form, bits), form.words * bits)
        )
    if not is_held:
        form = constants.least_form(value, max(2, form.words))
    return constants.constant(value, dataclasses.replace(form, shape=()), bits)


def choose(
    builder: Builder, test: Test, yes: Callable[[], Value], no: Callable[[], Value]
) -> Value:
    test(*(blocks := (Block("then"), Block("else"))))
    ends: Ends = []
    for block, side in zip(blocks, (yes, no), strict=True):
        if builder.enter(block):
            value = side()
            ends.append((builder.suspend(), value))
    return merge(builder, ends)


def as_bool(builder: Builder, test: Test) -> Value:
    return choose(builder, test, lambda: Known(True), lambda: Known(False))


def extreme(builder: Builder, keeps: Relation, values: list[Number]) -> Value:
    """The least of them, for `<=`, or the greatest, for `>=`."""
    best, *others = (stores.settled(builder, each) for each in values)
    for other in others:
        best = stores.settled(builder, arrays.number(_better(builder, keeps, best, other)))
    return best


def _better(builder: Builder, keeps: Relation, one: Number, other: Number) -> Value:
    return choose(builder, comparison(builder, keeps, one, other), lambda: one, lambda: other)


def merge(builder: Builder, ends: Ends) -> Value:
    """Join the open blocks, each of which puts its value into one variable."""
    value = _merged(builder, ends) if len(ends) > 1 else ends[0][1]
    joined = Block("endif")
    for builder.current, _ in ends:
        builder.jump(joined)
    builder.enter(joined)
    return value


def _merged(builder: Builder, ends: Ends) -> Value:
    values = [value for _, value in ends]
    if all(isinstance(each, Known) and each.value is None for each in values):
        return values[0]
    if all(map(_is_tuple, values)):
        rows = [arrays.items(builder, each) for each in values]
        if len(set(map(len, rows))) > 1:
            raise Refusal("these tuples differ in length")
        blocks = [block for block, _ in ends]
        columns = (list(zip(blocks, each, strict=True)) for each in zip(*rows, strict=True))
        return Items(tuple(_merged(builder, each) for each in columns))
    numbers = [arrays.number(builder.program.numbered(each)) for each in values]
    result = builder.temporary(formulas.plain(formulas.common_form(numbers, builder.bits)))
    for (builder.current, _), each in zip(ends, numbers, strict=True):
        stores.assign(builder, result, each)
    return result


def _is_tuple(value: Value) -> bool:
    return isinstance(value, Items) or (isinstance(value, Known) and isinstance(value.value, tuple))
