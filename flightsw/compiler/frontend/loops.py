"""What a `for` can run over, and the blocks of a loop."""

from collections.abc import Callable

from flightsw.compiler import ir
from flightsw.compiler.frontend import arrays, choices, operators, stores
from flightsw.compiler.frontend.builder import Builder
from flightsw.compiler.frontend.values import (
    ZERO,
    Formula,
    Items,
    Known,
    Steps,
    Value,
    describe,
    form_of,
    is_integer,
    is_numeric,
    tuple_of,
)
from flightsw.compiler.ir import Block, Op, Ref, Relation
from flightsw.compiler.source import Refusal
from flightsw.language import Table

_MOST_UNROLLED = 256

Turn = Callable[[Value, Block], None]
"""Lowers one turn of a loop, given its item and where `continue` goes."""


def run_over(builder: Builder, over: Value, turn: Turn) -> None:
    """A loop over constants or a tuple is unrolled. Control goes on here if it does not `break`."""
    if isinstance(over, Known | Items):
        items = arrays.items(builder, stores.snapshot(builder, over))
        if len(items) > _MOST_UNROLLED:
            raise Refusal(f"{len(items)} items are too many to unroll; loop over a range")
        for item in items:
            if builder.reachable:
                turn(item, onward := Block("next"))
                builder.enter(onward)
    else:
        _count(builder, _steps(builder, over), turn)


def unrolled(builder: Builder, steps: Steps) -> Value:
    """Its items as constants, if its bounds are."""
    is_known = isinstance(arrays.as_known(builder, Items((steps.first, steps.stop))), Known)
    return Items(arrays.items(builder, steps)) if is_known else steps


def _count(builder: Builder, steps: Steps, turn: Turn) -> None:
    place = builder.place
    head, onward, done = Block("loop"), Block("next"), Block("done")
    inside = Relation.LESS if steps.step > 0 else Relation.GREATER
    counter, stop = builder.temporary(ir.INTEGER, "counter"), steps.stop
    stores.assign(builder, counter, steps.first)
    if isinstance(stop, Ref):
        stop = builder.compute(Op.MOVE, builder.temporary(ir.INTEGER, "stop"), stop)
    first = steps.first if isinstance(steps.first, Known) else counter
    choices.comparison(builder, inside, first, stop)(head, done)
    if builder.enter(head):
        poll(builder)
        turn(steps.item(counter), onward)
    if builder.enter(onward):
        builder.place = place
        builder.emit(ir.Line)
        step = stores.constant(builder, Known(steps.step), ir.INTEGER)
        builder.compute(Op.ADVANCE, counter, counter, step)
        builder.branch(inside, (counter, stores.converted(builder, stop, ir.INTEGER)), head, done)
    builder.enter(done)


def poll(builder: Builder) -> None:
    if not builder.program.is_task(builder.function):
        builder.emit(ir.Poll, (), (), builder.program.dispatcher(builder))


def counted(numbers: range) -> Steps:
    """It stops just beyond its last number, which an integer may hold though the bound does not."""
    stop = numbers[-1] + (1 if numbers.step > 0 else -1) if numbers else numbers.start
    return Steps(Known(numbers.start), Known(stop), numbers.step)


def _steps(builder: Builder, value: Value) -> Steps:
    if isinstance(value, Steps):
        return value
    if isinstance(value, Known) and isinstance(value.value, range):
        return counted(value.value)
    array = _held(builder, value)
    length = _length(builder, array)
    return Steps(ZERO, length, 1, lambda at: arrays.item(builder, array, at))


def _held(builder: Builder, array: Value) -> Known | Ref:
    """A loop goes on over the old array, though a record's field is given a new one."""
    return stores.settled(builder, arrays.number(stores.snapshot(builder, array, only_fields=True)))


def _range(builder: Builder, *bounds: Value) -> Steps:
    given = [stores.settled(builder, stores.as_integers(builder, arrays.number(b))) for b in bounds]
    if not 1 <= len(given) <= 3 or not all(map(is_integer, given)):
        raise Refusal("range() takes one to three integers")
    first, stop, step = (*([ZERO] * (len(given) == 1)), *given, Known(1))[:3]
    if not isinstance(stride := arrays.as_known(builder, step), Known) or not stride.value:
        raise Refusal("the step of a range must be a constant other than 0; or write a `while`")
    return Steps(first, stop, int(stride.value))


def _length(builder: Builder, value: Value) -> Known:
    if isinstance(value, Known) and isinstance(value.value, Table):
        return Known(len(builder.program.load.rows(value.value)))
    if isinstance(value, Ref | Formula):
        if not value.form.shape:
            raise Refusal(f"{describe(form_of(value))} has no length, and no items to loop over")
        return Known(value.form.shape[0])
    return Known(len(arrays.items(builder, value)))


def _zip(builder: Builder, *values: Value, strict: Value | None = None) -> Value:
    if any(isinstance(each, Items | Steps) or not is_numeric(each) for each in values):
        columns = (arrays.items(builder, each) for each in values)
        return tuple_of([tuple_of(row) for row in zip(*columns, strict=False)])
    held = [_held(builder, each) for each in values]
    length = min(_length(builder, each).value for each in held)
    return Steps(
        ZERO,
        Known(length),
        1,
        lambda at: tuple_of([arrays.item(builder, each, at) for each in held]),
    )


def _enumerate(builder: Builder, iterable: Value, start: Value = ZERO) -> Value:
    first = stores.snapshot(builder, start)

    def numbered(at: Known | Ref, item: Value) -> Value:
        return tuple_of([operators.apply(builder, Op.ADD, at, first), item])

    if isinstance(iterable, Items | Known):
        items = arrays.items(builder, iterable)
        return Items(tuple(numbered(Known(at), each) for at, each in enumerate(items)))
    steps = _steps(builder, iterable)
    if steps.step != 1 or not isinstance(steps.first, Known) or steps.first.value:
        raise Refusal("enumerate() cannot take this range; count in a variable")
    return Steps(steps.first, steps.stop, 1, lambda at: numbered(at, steps.item(at)))


def _reversed(builder: Builder, sequence: Value) -> Value:
    if isinstance(sequence, Items):
        return Items(sequence.values[::-1])
    steps = _steps(builder, sequence)
    if abs(steps.step) != 1:
        raise Refusal("reversed() cannot take this range; give range() a negative step")
    first, stop = (
        stores.settled(builder, arrays.number(operators.apply(builder, Op.SUBTRACT, end, step)))
        for end, step in ((steps.stop, Known(steps.step)), (steps.first, Known(steps.step)))
    )
    return Steps(first, stop, -steps.step, steps.item)


HANDLERS: dict[object, Callable[..., Value]] = {
    range: _range,
    len: _length,
    zip: _zip,
    enumerate: _enumerate,
    reversed: _reversed,
    tuple: lambda builder, values: tuple_of(arrays.items(builder, values)),
    list: lambda builder, values: tuple_of(arrays.items(builder, values), list),
}
