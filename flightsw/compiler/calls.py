"""Calls of routines, of primitives in assembly, and of the functions that the compiler knows."""

import ast
import inspect
import math
from collections.abc import Callable
from enum import IntEnum
from typing import TYPE_CHECKING, Any

import numpy as np

from flightsw.compiler import conditions, integers, ports, reals
from flightsw.compiler.code import check_assignable
from flightsw.compiler.source import Refusal
from flightsw.compiler.values import (
    INTEGER,
    Constant,
    InAccumulator,
    Pending,
    Settled,
    Several,
    Value,
    describe,
    folded,
    form_of,
    is_integer,
)
from flightsw.language import Table, Telemetry, intrinsics
from flightsw.language.data import fields_of
from flightsw.language.program import AnyRoutine
from flightsw.language.routines import Routine
from hw_model.board import Counter, Port
from hw_model.devices.wiring import RECORDER

if TYPE_CHECKING:
    from flightsw.compiler.expressions import Expressions

_NOTHING = Constant(None)

_OPERATIONS: dict[object, tuple[str, int]] = {
    **{
        getattr(intrinsics, name): (name, 1)
        for name in ("sqrt", "sin", "cos", "asin", "acos", "log", "exp", "norm", "unit")
    },
    **{getattr(intrinsics, name): (name, 2) for name in ("atan2", "cross", "outer")},
    intrinsics.dot: ("matmul", 2),
    math.asin: ("asin", 1),
    math.acos: ("acos", 1),
    abs: ("abs", 1),
}

_PURE = frozenset(
    {*_OPERATIONS, *filter(callable, vars(math).values()), np.array, np.diag}
    | {intrinsics.normalise, intrinsics.vector, intrinsics.zeros, intrinsics.identity}
    | {bool, enumerate, float, int, len, max, min, range, reversed, round, sum, tuple, zip}
)
"""What the compiler may call itself when every argument is a constant."""


def call(expressions: "Expressions", node: ast.Call) -> Value:
    called = expressions.value(node.func)
    function = called.value if isinstance(called, Constant) else None
    name = ast.unparse(node.func)
    if isinstance(function, Routine):
        routine = expressions.linker.load.program.callee(function, expressions.instance.routine)
        arguments = _bind(routine.function, node)
        if routine.primitive:
            return _native(expressions, routine, arguments)
        return call_routine(expressions, routine, arguments)
    if inspect.isroutine(function) and function in _IN_FLIGHT:
        return _IN_FLIGHT[function](expressions, *_bind(function, node).values())
    is_enumeration = isinstance(function, type) and issubclass(function, IntEnum)
    if not is_enumeration and not any(function is each for each in _PURE):
        remedy = "; mark it with @routine" if inspect.isfunction(function) else ""
        raise Refusal(f"{name}() is not in the flight language{remedy}")
    if node.keywords:
        raise Refusal(f"{name}() takes no keywords in the flight language")
    if function in _CONVERSIONS and len(node.args) == 1:
        # These take over a pending operation, which then rounds only once.
        if not isinstance(value := expressions.value(node.args[0]), Constant):
            return _CONVERSIONS[function](expressions, value)
        return _pure(expressions, function, name, [value])
    return _pure(expressions, function, name, expressions.operands(node.args))


def call_routine(
    expressions: "Expressions", routine: AnyRoutine, arguments: dict[str, ast.expr | Constant]
) -> Value:
    code, linker = expressions.code, expressions.linker
    callee = linker.instance(routine, expressions.instance)
    nodes = [each for each in arguments.values() if isinstance(each, ast.expr)]
    # Another call would overwrite the parameters, whose words it may share.
    nested = expressions.scope.calls_a_routine(*nodes)
    waiting = []
    for name, argument in arguments.items():
        parameter = callee.frame.variables[name]
        value = expressions.number(argument) if isinstance(argument, ast.expr) else argument
        try:
            check_assignable(form_of(value), parameter.form)
        except Refusal as cause:
            raise Refusal(f"argument {name} of {routine.name}: {cause}") from None
        if nested and not isinstance(value, Constant):
            code.assign(copy := code.frame.temporary(parameter.form), value)
            value = copy
        if nested:
            waiting.append((parameter, value))
        else:
            code.assign(parameter, value)
    for parameter, value in waiting:
        code.assign(parameter, value)
    code.emit(*linker.call_orders(callee, code.frame.priority))
    if callee.frame.priority == code.frame.priority:
        code.frame.note_call(callee.frame)
    if isinstance(callee.result, Several | Constant):
        return callee.result
    result = callee.result
    return Pending(result.form, lambda target: code.assign(target, result))


def _bind(function: Callable[..., Any], node: ast.Call) -> dict[str, ast.expr | Constant]:
    keywords = {each.arg or "**": each.value for each in node.keywords}
    try:
        bound = inspect.signature(function).bind(*node.args, **keywords)
    except TypeError as error:
        raise Refusal(f"{function.__name__}(): {error}") from None
    bound.apply_defaults()
    return {
        name: each if isinstance(each, ast.expr) else Constant(each)
        for name, each in bound.arguments.items()
    }


def _native(
    expressions: "Expressions", routine: AnyRoutine, arguments: dict[str, ast.expr | Constant]
) -> Value:
    code = expressions.code
    values = [
        code.settle(expressions.number(each)) if isinstance(each, ast.expr) else each
        for each in arguments.values()
    ]
    if len(values) > 2 or not all(map(is_integer, values)):
        raise Refusal(f"{routine.name}() is in assembly, and takes at most two integers")
    if len(values) == 2:
        code.emit(f"CA {code.word(values[1])}", "TS L")
    if values:
        code.load(values[0])
    inline = {"attention": "CA NEWJOB", "set_attention": "TS NEWJOB", "set_defaults": ""}
    code.emit(inline.get(routine.name, f"TC kernel.{routine.name}"))
    returns = routine.function.__annotations__.get("return")
    return _NOTHING if returns in (None, "None") else InAccumulator()


def _pure(expressions: "Expressions", function: Any, name: str, operands: list[Settled]) -> Value:
    code = expressions.code
    known = [each.value for each in operands if isinstance(each, Constant)]
    if function is len and len(operands) == 1:
        if known and isinstance(known[0], Table):
            return Constant(len(expressions.linker.load.rows(known[0])))
        if not known and (shape := form_of(operands[0]).shape):
            return Constant(shape[0])
    if len(known) == len(operands):
        return folded(function, *known)
    if function is abs and is_integer(operands[0]):
        return integers.magnitude(code, operands[0])
    if function in _OPERATIONS:
        op, count = _OPERATIONS[function]
        if len(operands) != count:
            raise Refusal(f"{name}() takes {count} argument{'s' * (count > 1)}")
        return reals.operation(code, op, *operands)
    if function in (min, max) and len(operands) > 1:
        return conditions.extreme(code, ast.LtE() if function is min else ast.GtE(), operands)
    if function is intrinsics.vector:
        return reals.gather(code, operands)
    if isinstance(function, type) and issubclass(function, IntEnum) and is_integer(operands[0]):
        return operands[0]
    given = " and ".join(describe(form_of(each)) for each in operands)
    raise Refusal(f"{name}() cannot take {given} in flight; it needs constants")


def _to_bool(expressions: "Expressions", value: Value) -> Value:
    return conditions.is_not_zero(expressions.code, expressions.code.settle(value))


_CONVERSIONS: dict[object, Callable[["Expressions", Value], Value]] = {
    int: lambda expressions, value: reals.to_integer(expressions.code, value, rounding=False),
    round: lambda expressions, value: reals.to_integer(expressions.code, value, rounding=True),
    float: lambda expressions, value: (
        reals.normalise(expressions.code, value) if form_of(value).integer else value
    ),
    bool: _to_bool,
    intrinsics.normalise: lambda expressions, value: reals.normalise(expressions.code, value),
}


def _device(expressions: "Expressions", node: ast.expr, kind: type) -> Any:
    found = expressions.value(node)
    if not isinstance(found, Constant) or not isinstance(found.value, kind):
        raise Refusal(f"{ast.unparse(node)} is not a {kind.__name__} of the devices' wiring")
    return found.value


def _read(expressions: "Expressions", port: ast.expr) -> Value:
    return ports.read(expressions.code, _device(expressions, port, Port))


def _write(expressions: "Expressions", port_node: ast.expr, node: ast.expr) -> Value:
    port = _device(expressions, port_node, Port)
    ports.write(expressions.code, port, expressions.number(node))
    return _NOTHING


def _take(expressions: "Expressions", counter: ast.expr) -> Value:
    return ports.take(expressions.code, _device(expressions, counter, Counter))


def _send(expressions: "Expressions", node: ast.expr) -> Value:
    code = expressions.code
    called = expressions.value(node.func) if isinstance(node, ast.Call) else _NOTHING
    message = called.value if isinstance(called, Constant) else None
    if not (
        isinstance(node, ast.Call) and isinstance(message, type) and issubclass(message, Telemetry)
    ):
        raise Refusal("send() takes a message that is built in the call: send(Burned(number=n))")
    if code.in_interrupt:
        raise Refusal("a task cannot send telemetry; start a job for it")
    # Every field is ready before the first digit goes, since working one out may raise an alarm.
    fields = [ports.digits(code, INTEGER, Constant(message.code))]
    arguments = _bind(message, node)
    for name, annotation in fields_of(message).items():
        argument = arguments[name]
        value = expressions.number(argument) if isinstance(argument, ast.expr) else argument
        form = expressions.linker.storage.form(annotation, overridden=False)
        fields.append(ports.digits(code, form, value))
    for field in fields:
        ports.put(code, field, [RECORDER.channel] * len(field))
    return _NOTHING


_IN_FLIGHT: dict[object, Callable[..., Value]] = {
    intrinsics.read: _read,
    intrinsics.read_vector: _read,
    intrinsics.write: _write,
    intrinsics.take: _take,
    intrinsics.send: _send,
    intrinsics.activities: lambda expressions: Constant(expressions.linker.load.program.activities),
    intrinsics.number_of: lambda expressions, node: expressions.number(node),
    intrinsics.running_priority: lambda expressions: Constant(expressions.code.frame.priority),
}
