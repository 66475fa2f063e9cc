"""Comprehensions: a list of known length is unrolled, and `sum`, `any` and `all` are loops."""

import ast
import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from flightsw.compiler import ir
from flightsw.compiler.frontend import arrays, choices, loops, operators, stores
from flightsw.compiler.frontend.values import Known, Value, folded, form_of, tuple_of
from flightsw.compiler.source import Refusal

if TYPE_CHECKING:
    from flightsw.compiler.frontend.expressions import Expressions

Comprehension: TypeAlias = ast.ListComp | ast.GeneratorExp


def listed(expressions: "Expressions", node: Comprehension) -> Value:
    values: list[Value] = []

    def holds(condition: ast.expr) -> bool:
        if not isinstance(found := expressions.value(condition), Known):
            raise Refusal("the length of this list is not known; write a `for` loop")
        return bool(folded(bool, found.value).value)

    def walk(clause: ast.comprehension, *inner: ast.comprehension) -> None:
        for item in arrays.items(expressions.builder, expressions.value(clause.iter)):
            with expressions.scope.restoring_bound(clause.target):
                expressions.bind(clause.target, item)
                if not all(map(holds, clause.ifs)):
                    continue
                if inner:
                    walk(*inner)
                else:
                    values.append(expressions.before(expressions.value(node.elt), node.elt))

    walk(*node.generators)
    return tuple_of(values, list)


def total(expressions: "Expressions", node: Comprehension) -> Value:
    builder, scope = expressions.builder, expressions.scope
    entry, totals = builder.current, list[ir.Ref]()
    assert entry is not None
    start = len(entry.instructions)

    def add() -> None:
        term = arrays.number(expressions.value(node.elt))
        zero = Known(np.zeros(form_of(term).shape, int if form_of(term).integer else float)[()])
        scope.inferred_form(node, zero)
        form = scope.inferred_form(node, term)
        if not totals:  # Only now is its form known.
            totals.append(builder.temporary(form, "sum"))
            begin = (stores.converted(builder, zero, form),)
            entry.instructions.insert(
                start, ir.Compute(builder.place, (*totals,), begin, ir.Op.MOVE)
            )
        summed = operators.apply(builder, ir.Op.ADD, totals[0], term)
        stores.assign(builder, totals[0], arrays.number(summed))

    _for_each(expressions, node, add)
    return totals[0] if totals else Known(0)


def quantified(expressions: "Expressions", node: ast.GeneratorExp, every: bool) -> Value:
    """`all` or `any`, which stop at the first term that decides."""
    builder = expressions.builder

    def test(yes: ir.Block, no: ir.Block) -> None:
        def look() -> None:
            onward = ir.Block("next")
            expressions.test(node.elt)(*((onward, no) if every else (yes, onward)))
            builder.enter(onward)

        _for_each(expressions, node, look)
        builder.jump(yes if every else no)

    return choices.as_bool(builder, test)


def _for_each(expressions: "Expressions", node: Comprehension, term: Callable[[], None]) -> None:
    builder, scope = expressions.builder, expressions.scope

    def looped(inner: Callable[[], None], clause: ast.comprehension) -> Callable[[], None]:
        def turn(item: Value, onward: ir.Block) -> None:
            with scope.restoring_bound(clause.target):
                expressions.bind(clause.target, item)
                tests = [expressions.test(each) for each in clause.ifs]
                choices.every(builder, tests)(body := ir.Block("then"), onward)
                if builder.enter(body):
                    inner()

        return lambda: loops.run_over(builder, expressions.iterable(clause.iter), turn)

    functools.reduce(looped, reversed(node.generators), term)()
