"""Conditions become jumps. A constant one is a plain jump or none, and leaves code unreachable."""

import ast
import operator
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from flightsw.compiler import integers, reals
from flightsw.compiler.code import Code, plain
from flightsw.compiler.source import Refusal
from flightsw.compiler.values import (
    INTEGER,
    Constant,
    InAccumulator,
    Settled,
    Stored,
    Value,
    folded,
    form_of,
    is_integer,
)
from flightsw.language.formats import Form

if TYPE_CHECKING:
    from flightsw.compiler.expressions import Expressions

_IN_PYTHON: dict[type[ast.cmpop], Callable[[Any, Any], Any]] = {
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Is: operator.is_,
    ast.IsNot: operator.is_not,
    ast.In: lambda item, items: item in items,
    ast.NotIn: lambda item, items: item not in items,
}


def branch(expressions: "Expressions", node: ast.expr, when: bool, label: str) -> None:
    """Jump to the label if the node's truth is `when`."""
    code = expressions.code
    match node:
        case ast.UnaryOp(op=ast.Not()):
            branch(expressions, node.operand, not when, label)
        case ast.BoolOp():
            tests = [_test(expressions, each) for each in node.values]
            _chain(code, tests, isinstance(node.op, ast.Or), when, label)
        case ast.Compare():
            _chain(code, _comparisons(expressions, node), False, when, label)
        case _:
            value = expressions.value(node)
            if isinstance(value, Constant):
                if folded(bool, value.value).value == when:
                    code.jump(label)
            elif is_integer(value):
                code.load(value)
                _jump(code, "BZF", not when, label)
            else:
                compare(code, ast.NotEq(), code.settle(value), Constant(0), when, label)


def compare(
    code: Code, op: ast.cmpop, left: Settled, right: Settled, when: bool, label: str
) -> None:
    if isinstance(left, Constant) and isinstance(right, Constant):
        holds = folded(_IN_PYTHON[type(op)], left.value, right.value).value
        if folded(bool, holds).value == when:
            code.jump(label)
    elif isinstance(op, ast.In | ast.NotIn) and isinstance(right, Constant):
        tests = [_equality(code, left, each) for each in folded(tuple, right.value).value]
        _chain(code, tests, True, when == isinstance(op, ast.In), label)
    elif isinstance(op, ast.In | ast.NotIn | ast.Is | ast.IsNot):
        raise Refusal("`is` takes only constants, and `in` a constant tuple")
    else:
        if isinstance(op, ast.Lt | ast.GtE):
            left, right = right, left
        if is_integer(left) and is_integer(right):
            integers.difference(code, left, right)
        else:
            reals.compare(code, left, right)
        order = "BZF" if isinstance(op, ast.Eq | ast.NotEq) else "BZMF"
        _jump(code, order, when == isinstance(op, ast.Eq | ast.LtE | ast.GtE), label)


def truth(expressions: "Expressions", node: ast.expr) -> Value:
    """The condition as 1 or 0."""
    return _choose(
        expressions.code, _test(expressions, node), lambda: Constant(True), lambda: Constant(False)
    )


def is_not_zero(code: Code, value: Settled) -> Value:
    return _choose(code, _equality(code, value, 0), lambda: Constant(False), lambda: Constant(True))


def either(expressions: "Expressions", node: ast.IfExp) -> Value:
    return _choose(
        expressions.code,
        _test(expressions, node.test),
        lambda: expressions.value(node.body),
        lambda: expressions.value(node.orelse),
    )


def extreme(code: Code, op: ast.cmpop, values: list[Settled]) -> Value:
    """The least of them, for `<=`, or the greatest, for `>=`."""
    first, *others = values
    if not others:
        return first
    second = code.settle(extreme(code, op, others))
    return _choose(
        code,
        lambda when, label: compare(code, op, first, second, when, label),
        lambda: first,
        lambda: second,
    )


_Test = Callable[[bool, str], None]
"""Jumps to the label if its truth is the one given."""


def _test(expressions: "Expressions", node: ast.expr) -> _Test:
    return lambda when, label: branch(expressions, node, when, label)


def _equality(code: Code, value: Settled, constant: object) -> _Test:
    return lambda when, label: compare(code, ast.Eq(), value, Constant(constant), when, label)


def _comparisons(expressions: "Expressions", node: ast.Compare) -> list[_Test]:
    """Each link of `a < b < c` takes its left side from the link before."""
    sides = [expressions.before(expressions.value(node.left), *node.comparators)]

    def link(at: int) -> _Test:
        def test(when: bool, label: str) -> None:
            right, *later = node.comparators[at:]
            sides.append(expressions.before(expressions.value(right), *later))
            compare(expressions.code, node.ops[at], sides[at], sides[at + 1], when, label)

        return test

    return [link(at) for at in range(len(node.ops))]


def _chain(code: Code, tests: list[_Test], decisive: bool, when: bool, label: str) -> None:
    """The first test whose truth is `decisive` settles it: True for `or`, False for `and`."""
    settled = label if when == decisive else code.label()
    for test in tests[:-1]:
        if code.reachable:
            test(decisive, settled)
    if not tests and when != decisive:
        code.jump(label)
    elif tests and code.reachable:
        tests[-1](when, label)
    if settled != label:
        code.place(settled)


def _jump(code: Code, order: str, when: bool, label: str) -> None:
    """Jump if the order's own condition is `when`."""
    if when:
        code.jump(label, order)
        return
    code.jump(onward := code.label(), order)
    code.jump(label)
    code.place(onward)


def _choose(code: Code, test: _Test, yes: Callable[[], Value], no: Callable[[], Value]) -> Value:
    otherwise, first_is_known, end = code.label(), code.label(), code.label()
    test(False, otherwise)
    if not code.reachable:
        code.place(otherwise)
        return no()
    if not code.is_jumped_to(otherwise):
        return yes()
    # The result's format depends on both values, so the first is stored after the second is known.
    first = code.settle(yes())
    code.jump(first_is_known)
    code.place(otherwise)
    second = code.settle(no())
    form = _common_form(first, second)
    result = InAccumulator() if form == INTEGER else code.frame.temporary(form)
    for value, label in (second, first_is_known), (first, end):
        if isinstance(result, Stored):
            code.assign(result, value)
        else:
            code.load(value)
        code.jump(end)
        code.place(label)
    return result


def _common_form(first: Settled, second: Settled) -> Form:
    one, other = plain(form_of(first)), plain(form_of(second))
    return one if one == other else Form(max(2, one.words, other.words), None, one.shape)
