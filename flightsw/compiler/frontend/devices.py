"""The intrinsics that reach outside the arithmetic: ports, telemetry and the executive's own."""

import dataclasses
from collections.abc import Callable, Mapping
from typing import Any

from flightsw.compiler import ir
from flightsw.compiler.frontend import arrays, stores
from flightsw.compiler.frontend.builder import Builder
from flightsw.compiler.frontend.values import NOTHING, Known, Value
from flightsw.compiler.source import Refusal
from flightsw.language import Telemetry, intrinsics
from flightsw.language.data import fields_of
from flightsw.language.formats import Form
from hw_model.board import DIGIT_BITS, Counter, Port


def _device(value: Value, kind: type) -> Any:
    if not isinstance(value, Known) or not isinstance(value.value, kind):
        what = repr(value.value) if isinstance(value, Known) else "this"
        raise Refusal(f"{what} is not a {kind.__name__} of the devices' wiring")
    return value.value


def _form_of_port(port: Port[Any]) -> Form:
    shape = (port.count,) if port.count > 1 else ()
    if port.quantum_log2 is None:
        return dataclasses.replace(ir.INTEGER, shape=shape)
    return Form(port.digits, port.quantum_log2 + port.digits * DIGIT_BITS, shape)


def _in_quanta(builder: Builder, value: Value, form: Form) -> ir.Operand:
    """A device's digit has 14 bits however long the computer's word is."""
    if form.normalised:
        raise Refusal("a field of telemetry needs a format with a scale")
    if form.scale is not None:
        form = dataclasses.replace(
            form, scale=form.scale + form.words * (builder.bits - DIGIT_BITS)
        )
    return stores.converted(builder, arrays.number(builder.program.numbered(value)), form)


def _read(builder: Builder, port: Value) -> Value:
    source = _device(port, Port)
    builder.emit(ir.Read, (target := builder.temporary(_form_of_port(source)),), (), source)
    return target


def _take(builder: Builder, counter: Value) -> Value:
    builder.emit(ir.Read, (target := builder.temporary(ir.INTEGER),), (), _device(counter, Counter))
    return target


def _write(builder: Builder, port: Value, value: Value) -> Value:
    found = _device(port, Port)
    builder.emit(ir.Write, (), (_in_quanta(builder, value, _form_of_port(found)),), found)
    return NOTHING


def send(builder: Builder, message: type[Telemetry], fields: Mapping[str, Value]) -> Value:
    if builder.program.is_task(builder.function):
        raise Refusal("a task cannot send telemetry; start a job for it")
    operands = [_in_quanta(builder, Known(message.code), ir.INTEGER)]
    for name, annotation in fields_of(message).items():
        form = builder.program.form(annotation, overridden=False)
        operands.append(_in_quanta(builder, fields[name], form))
    builder.emit(ir.Send, (), tuple(operands))
    return NOTHING


HANDLERS: dict[object, Callable[..., Value]] = {
    intrinsics.read: _read,
    intrinsics.read_vector: _read,
    intrinsics.write: _write,
    intrinsics.take: _take,
    intrinsics.activities: lambda builder: Known(builder.program.load.program.activities),
    intrinsics.number_of: lambda builder, activity: builder.program.numbered(activity),
    intrinsics.running_priority: lambda builder: Known(builder.function.priority),
}
