"""The statements of one routine."""

import ast
import dataclasses
from typing import TYPE_CHECKING

import numpy as np

from flightsw.compiler import calls, conditions, integers, parts
from flightsw.compiler.code import Code
from flightsw.compiler.expressions import Expressions
from flightsw.compiler.scope import Scope
from flightsw.compiler.source import CompileError, Refusal, unsupported
from flightsw.compiler.values import (
    INTEGER,
    Constant,
    InAccumulator,
    Part,
    Pending,
    Settled,
    Several,
    Stored,
    Value,
    folded,
    form_of,
    is_integer,
)
from flightsw.language.formats import Form
from flightsw.language.routines import IDLE_PRIORITY, INTERRUPT_PRIORITY

if TYPE_CHECKING:
    from flightsw.compiler.linker import Instance, Linker

_MOST_UNROLLED = 256


class Body:
    """Compiles a routine. A call swaps A and L with FB and Z, which leaves the way back in them."""

    def __init__(self, linker: "Linker", instance: "Instance", code: Code, scope: Scope) -> None:
        self._linker = linker
        self._instance = instance
        self._code = code
        self._scope = scope
        self._expressions = Expressions(linker, instance, code, scope)
        self._loops: list[tuple[str, str]] = []
        """Where `continue` and `break` go, the innermost last."""
        self._exit = code.label()
        self._place = instance.place

    def compile(self, definition: ast.FunctionDef) -> None:
        code = self._code
        way_back = self._instance.way_back.address()
        code.emit(f".banked {code.frame.label}")
        self._locate(definition)
        code.emit(f"{code.frame.label}: DXCH {way_back}")
        if code.frame.priority != INTERRUPT_PRIORITY:
            code.emit("CA NEWJOB")  # For the night watchman.
        self._block(definition.body)
        self._locate(definition)
        if code.reachable and not isinstance(self._instance.result, Constant):
            raise CompileError(self._place, "it can reach its end without returning a value")
        code.place(self._exit)
        code.emit(f"DCA {way_back}", "DTCF")

    def _locate(self, node: ast.stmt) -> None:
        self._place = dataclasses.replace(self._place, line=node.lineno)
        self._code.annotate(self._linker.locate(self._instance, self._place))

    def _block(self, nodes: list[ast.stmt]) -> None:
        for node in nodes:
            if not self._code.reachable:
                return
            self._locate(node)
            try:
                self._statement(node)
            except Refusal as cause:
                raise CompileError(self._place, cause) from None

    def _statement(self, node: ast.stmt) -> None:
        code, expressions = self._code, self._expressions
        match node:
            case ast.Pass() | ast.Expr(value=ast.Constant(value=str())):
                pass
            case ast.Expr(value=ast.Call()):
                expressions.value(node.value)
            case ast.Expr():
                raise Refusal("this expression has no effect")
            case ast.Assign(targets=[target]):
                self._assign(target, expressions.number(node.value))
            case ast.Assign():
                raise Refusal("assign to one variable at a time")
            case ast.AnnAssign(target=ast.Name(id=name)):
                value = expressions.number(node.value) if node.value else None
                self._declare(
                    name, self._linker.storage.form(self._scope.annotation(node.annotation))
                )
                if value:
                    self._assign(node.target, value)
            case ast.AnnAssign():
                raise Refusal("only a local variable can be annotated here")
            case ast.AugAssign():
                self._update(node)
            case ast.If():
                self._if(node)
            case ast.While(orelse=[]):
                self._while(node)
            case ast.For(orelse=[]):
                self._for(node)
            case ast.While() | ast.For():
                raise Refusal("`else` after a loop is not in the flight language")
            case ast.Continue():
                code.jump(self._loops[-1][0])
            case ast.Break():
                code.jump(self._loops[-1][1])
            case ast.Return():
                self._return(node.value, self._instance.result)
                code.jump(self._exit)
            case _:
                raise unsupported(node)

    def _declare(self, name: str, form: Form) -> Stored:
        variables = self._code.frame.variables
        if name in variables and variables[name].form != form:
            raise Refusal(f"{name} already has another type")
        return variables.get(name) or self._code.frame.declare(name, form)

    def _assign(self, node: ast.expr, value: Value) -> None:
        if isinstance(node, ast.Tuple | ast.List):
            for target, each in zip(node.elts, _unpacked(value, len(node.elts)), strict=True):
                self._assign(target, each)
            return
        if isinstance(node, ast.Name):
            if node.id in self._scope.unrolled:
                raise Refusal(f"{node.id} is the variable of an unrolled loop, and a constant")
            if node.id == "_":
                return
            if node.id not in self._code.frame.variables:
                self._declare(node.id, form_of(value))
        elif isinstance(node, ast.Subscript) and (
            isinstance(value, InAccumulator) or self._scope.calls_a_routine(node)
        ):
            value = self._expressions.before(value, node)
        self._store(node, self._expressions.location(node), value)

    def _update(self, node: ast.AugAssign) -> None:
        expressions = self._expressions
        target = expressions.location(node.target)
        old = parts.load(self._code, target) if isinstance(target, Part) else target
        left = expressions.before(old, node.value)
        right = self._code.settle(expressions.value(node.value))
        self._store(node.target, target, expressions.binary(node.op, left, right))

    def _store(self, node: ast.expr, target: Value, value: Value) -> None:
        code = self._code
        whole = target.whole if isinstance(target, Part) else target
        if not isinstance(whole, Stored) or not self._linker.is_variable(whole, code.frame):
            raise Refusal(f"{ast.unparse(node)} cannot be assigned; keep global state in a Record")
        start = code.label()
        code.place(start)
        if isinstance(target, Part):
            if isinstance(value, Constant) and not form_of(value).shape:
                value = Constant(np.full(target.shape, value.value)) if target.shape else value
            parts.store(code, target, value)
        else:
            code.assign(whole, value)
        code.place(end := code.label())
        self._linker.note_store(whole, self._place, start, end)

    def _return(self, node: ast.expr | None, result: Value) -> None:
        if isinstance(result, Several) and isinstance(node, ast.Tuple):
            if len(node.elts) != len(result.values):
                raise Refusal(f"the annotation promises {len(result.values)} values")
            for each, slot in zip(node.elts, result.values, strict=True):
                self._return(each, slot)
            return
        value = self._expressions.number(node) if node else Constant(None)
        if isinstance(result, Constant):
            if not isinstance(value, Constant) or value.value is not None:
                raise Refusal("it returns a value, but is annotated `-> None`")
            return
        slots = result.values if isinstance(result, Several) else (result,)
        values = _unpacked(value, len(slots)) if isinstance(result, Several) else (value,)
        for slot, given in zip(slots, values, strict=True):
            assert isinstance(slot, Stored)
            self._code.assign(slot, given)

    def _if(self, node: ast.If) -> None:
        code = self._code
        otherwise, end = code.label(), code.label()
        conditions.branch(self._expressions, node.test, False, otherwise)
        self._block(node.body)
        if node.orelse:
            code.jump(end)
        code.place(otherwise)
        self._block(node.orelse)
        code.place(end)

    def _while(self, node: ast.While) -> None:
        code = self._code
        head, end = code.label(), code.label()
        code.place(head)
        first_step = code.frame.step + 1
        self._poll()
        conditions.branch(self._expressions, node.test, False, end)
        self._loop_body(node, head, end)
        code.jump(head)
        code.frame.note_loop(first_step)
        code.place(end)

    def _for(self, node: ast.For) -> None:
        called = node.iter.func if isinstance(node.iter, ast.Call) else None
        if isinstance(called, ast.Name) and called.id == "range":
            assert isinstance(node.iter, ast.Call)
            self._count(node, self._expressions.operands(node.iter.args))
        elif isinstance(items := self._expressions.value(node.iter), Constant):
            self._unroll(node, folded(tuple, items.value).value)
        else:
            raise Refusal("`for` takes a range or a constant tuple; loop over the indexes")

    def _count(self, node: ast.For, bounds: list[Settled]) -> None:
        code = self._code
        if not 1 <= len(bounds) <= 3 or not all(map(is_integer, bounds)):
            raise Refusal("range() takes one to three integers")
        first, stop, step = (*([Constant(0)] * (len(bounds) == 1)), *bounds, Constant(1))[:3]
        if not isinstance(step, Constant) or not step.value:
            raise Refusal("the step of a range must be a constant other than 0")
        head, onward, end = code.label(), code.label(), code.label()
        inside = ast.Lt() if step.value > 0 else ast.Gt()
        if isinstance(first, Constant) and isinstance(stop, Constant):
            conditions.compare(code, inside, first, stop, False, end)
            if not code.reachable:
                code.place(end)
                return
        code.assign(counter := code.frame.hidden(INTEGER), first)
        if isinstance(stop, Stored):
            code.assign(limit := code.frame.hidden(INTEGER), stop)
            stop = limit
        code.place(head)
        first_step = code.frame.step + 1
        self._poll()
        conditions.compare(code, inside, counter, stop, False, end)
        self._assign(node.target, counter)
        self._loop_body(node, onward, end)
        code.place(onward)
        if code.reachable:
            code.assign(counter, integers.binary(code, ast.Add(), counter, step))
        code.jump(head)
        code.frame.note_loop(first_step)
        code.place(end)

    def _unroll(self, node: ast.For, items: tuple[object, ...]) -> None:
        code = self._code
        if len(items) > _MOST_UNROLLED:
            raise Refusal(f"{len(items)} items are too many to unroll; loop over a range")
        outer = dict(self._scope.unrolled)
        end = code.label()
        for item in items:
            self._bind(node.target, Constant(item))
            self._loop_body(node, onward := code.label(), end)
            code.place(onward)
        code.place(end)
        self._scope.unrolled = outer

    def _bind(self, node: ast.expr, value: Value) -> None:
        if isinstance(node, ast.Tuple):
            for target, each in zip(node.elts, _unpacked(value, len(node.elts)), strict=True):
                self._bind(target, each)
        elif isinstance(node, ast.Name) and isinstance(value, Constant):
            self._scope.unrolled[node.id] = value
        else:
            raise Refusal("the variable of a loop must be a plain name")

    def _loop_body(self, node: ast.While | ast.For, onward: str, end: str) -> None:
        self._loops.append((onward, end))
        self._block(node.body)
        self._loops.pop()
        self._locate(node)

    def _poll(self) -> None:
        """Give way to a job of higher priority, and show the night watchman a sign of life."""
        code, preempt = self._code, self._linker.kernel.PREEMPT
        if code.in_interrupt:
            return
        code.emit("CA NEWJOB")
        if preempt and not self._instance.atomic and code.frame.priority != IDLE_PRIORITY:
            code.jump(onward := code.label(), "BZF")
            calls.call_routine(self._expressions, preempt, {})
            code.place(onward)


def _unpacked(value: Value, count: int) -> tuple[Value, ...]:
    if isinstance(value, Constant):
        value = Several(tuple(map(Constant, folded(tuple, value.value).value)))
    if not isinstance(value, Several):
        remedy = "; index the array" if isinstance(value, Stored | Pending) else ""
        raise Refusal(f"only a tuple can be unpacked{remedy}")
    if len(value.values) != count:
        raise Refusal(f"{len(value.values)} values cannot go into {count} places")
    return value.values
