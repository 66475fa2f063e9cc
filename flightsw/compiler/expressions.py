"""Expressions, from the leaves up. One whose operands are all constants is worked out here."""

import ast
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from flightsw.compiler import calls, conditions, integers, parts, reals
from flightsw.compiler.code import Code
from flightsw.compiler.scope import Scope
from flightsw.compiler.source import Refusal, unsupported
from flightsw.compiler.values import (
    Constant,
    Part,
    Settled,
    Several,
    Stored,
    Value,
    describe,
    folded,
    form_of,
    is_integer,
)
from flightsw.language import Record, Setting, Table
from flightsw.language.routines import Activity

if TYPE_CHECKING:
    from flightsw.compiler.linker import Instance, Linker

_OPERATORS: dict[type[ast.operator], tuple[Callable[[Any, Any], Any], str | None]] = {
    ast.Add: (operator.add, "add"),
    ast.Sub: (operator.sub, "subtract"),
    ast.Mult: (operator.mul, "multiply"),
    ast.Div: (operator.truediv, "divide"),
    ast.MatMult: (operator.matmul, "matmul"),
    ast.Pow: (operator.pow, None),
    ast.FloorDiv: (operator.floordiv, None),
    ast.Mod: (operator.mod, None),
    ast.BitAnd: (operator.and_, None),
    ast.BitOr: (operator.or_, None),
    ast.BitXor: (operator.xor, None),
    ast.LShift: (operator.lshift, None),
    ast.RShift: (operator.rshift, None),
}


@dataclass
class Expressions:
    linker: "Linker"
    instance: "Instance"
    code: Code
    scope: Scope

    def value(self, node: ast.expr) -> Value:
        found = self.location(node)
        return parts.load(self.code, found) if isinstance(found, Part) else found

    def number(self, node: ast.expr) -> Value:
        """As `value`, but an activity stands for its number."""
        found = self.value(node)
        if isinstance(found, Constant) and isinstance(found.value, Activity):
            return Constant(self.linker.number_of(found.value))
        return found

    def operands(self, nodes: Sequence[ast.expr]) -> list[Settled]:
        """Their values, each as it was when Python would have taken it."""
        return [self.before(self.value(node), *nodes[at + 1 :]) for at, node in enumerate(nodes)]

    def before(self, value: Value, *later: ast.expr) -> Settled:
        """The value, safe from whatever the later nodes may do to records."""
        settled = self.code.settle(value)
        if (
            isinstance(settled, Stored)
            and settled.symbol not in self.code.frame.sizes
            and self.scope.calls_a_routine(*later)
        ):
            return self.code.snapshot(settled)
        return settled

    def location(self, node: ast.expr) -> Value:
        """As `value`, but an element or a slice is not fetched yet."""
        match node:
            case ast.Constant(value=str() | bytes() | complex()):
                raise Refusal(
                    f"{node.value!r} is not in the flight language, which has only numbers"
                )
            case ast.Constant():
                return Constant(node.value)
            case ast.Name():
                return self.scope.look_up(node.id)
            case ast.Attribute():
                return self._attribute(node)
            case ast.Subscript():
                return self._subscript(node)
            case ast.Slice():
                return self._slice(node)
            case ast.Tuple() | ast.List():
                return self._tuple(node.elts)
            case ast.BinOp():
                return self.binary(node.op, *self.operands([node.left, node.right]))
            case ast.UnaryOp(op=ast.UAdd()):
                return self.value(node.operand)
            case ast.UnaryOp(op=ast.USub()):
                return self._negative(self.value(node.operand))
            case ast.UnaryOp(op=ast.Not()) | ast.BoolOp() | ast.Compare():
                return conditions.truth(self, node)
            case ast.IfExp():
                return conditions.either(self, node)
            case ast.Call():
                return calls.call(self, node)
        raise unsupported(node.op if isinstance(node, ast.UnaryOp) else node)

    def binary(self, op: ast.operator, left: Settled, right: Settled) -> Value:
        in_python, in_runtime = _OPERATORS[type(op)]
        if isinstance(left, Constant) and isinstance(right, Constant):
            return folded(in_python, left.value, right.value)
        if is_integer(left) and is_integer(right) and isinstance(op, integers.OPERATORS):
            return integers.binary(self.code, op, left, right)
        if isinstance(op, ast.Pow):
            return reals.power(self.code, left, right)
        if in_runtime is None:
            raise Refusal("this operator takes only integers")
        return reals.operation(self.code, in_runtime, left, right)

    def _negative(self, value: Value) -> Value:
        if isinstance(value, Constant):
            return folded(operator.neg, value.value)
        if is_integer(value):
            return integers.negate(self.code, value)
        return reals.operation(self.code, "negate", self.code.settle(value))

    def _attribute(self, node: ast.Attribute) -> Value:
        if isinstance(row := node.value, ast.Subscript):
            container = self.location(row.value)
            if isinstance(container, Constant) and isinstance(container.value, Table):
                column = self.linker.storage.column(container.value, node.attr)
                return parts.select(self.code, column, self.operands([row.slice]))
            owner = self._indexed(container, row.slice)
            owner = parts.load(self.code, owner) if isinstance(owner, Part) else owner
        else:
            owner = self.value(node.value)
        match owner:
            case Constant(Record() as record):
                return self.linker.storage.field(record, node.attr)
            case Constant(Setting() as setting) if node.attr == "value":
                return Constant(self.linker.load.value(setting))
            case Constant(anything):
                return folded(getattr, anything, node.attr)
        if node.attr != "T":
            raise Refusal(f"{describe(form_of(owner))} has no .{node.attr} in the flight language")
        if len(form_of(owner).shape) < 2:
            return owner
        return reals.operation(self.code, "transpose", self.code.settle(owner))

    def _subscript(self, node: ast.Subscript) -> Value:
        return self._indexed(self.location(node.value), node.slice)

    def _indexed(self, container: Value, node: ast.expr) -> Value:
        code = self.code
        if isinstance(container, Constant) and isinstance(container.value, Table):
            raise Refusal(
                f"read one field of a row at a time, as in `…[{ast.unparse(node)}].field`"
            )
        if isinstance(container, Part) and container.in_table and container.form.normalised:
            container = parts.load(code, container)  # With its shift count.
        if not isinstance(container, Part | Several):
            container = code.settle(container)
        nodes = node.elts if isinstance(node, ast.Tuple) else [node]
        indexes = self.operands(nodes)
        known = [each.value for each in indexes if isinstance(each, Constant)]
        if len(known) == len(indexes) and isinstance(container, Constant | Several):
            key = tuple(known) if isinstance(node, ast.Tuple) else known[0]
            if isinstance(container, Constant):
                return folded(operator.getitem, container.value, key)
            picked = folded(operator.getitem, container.values, key).value
            return Several(picked) if isinstance(picked, tuple) else self._kept(picked)
        if isinstance(container, Several):
            raise Refusal("the index of a tuple must be a constant")
        if isinstance(container, Constant):
            # Its elements share a scale, so the small ones need the third word.
            form = form_of(container)
            container = (
                code.pooled(container, form) if form.integer else code.in_memory(container, 3)
            )
        part = container if isinstance(container, Part) else parts.whole(container)
        return parts.select(code, part, indexes)

    def _kept(self, value: Value) -> Settled:
        """A routine's result lasts only until the next call."""
        return value if isinstance(value, Constant) else self.code.snapshot(value)

    def _slice(self, node: ast.Slice) -> Constant:
        ends = [
            self.value(end) if end else Constant(None)
            for end in (node.lower, node.upper, node.step)
        ]
        known = [each.value for each in ends if isinstance(each, Constant)]
        if len(known) < len(ends):
            raise Refusal("the bounds of a slice must be constants")
        return Constant(slice(*known))

    def _tuple(self, nodes: list[ast.expr]) -> Value:
        values = []
        for node in nodes:
            value = self.code.settle(self.value(node))
            if isinstance(value, Stored) and not self.code.frame.is_temporary(value):
                # `a, b = b, a` reads both before it writes either.
                value = self.code.snapshot(value)
            values.append(value)
        known = [each.value for each in values if isinstance(each, Constant)]
        return Constant(tuple(known)) if len(known) == len(values) else Several(tuple(values))
