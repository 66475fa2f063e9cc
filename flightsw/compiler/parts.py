"""Indexes and slices of arrays and tables."""

import itertools
import math
import operator

from flightsw.compiler import integers
from flightsw.compiler.code import Code, check_assignable
from flightsw.compiler.source import Refusal
from flightsw.compiler.values import (
    Constant,
    InAccumulator,
    Part,
    Pending,
    Settled,
    Stored,
    Value,
    describe,
    form_of,
    is_integer,
)


def whole(stored: Stored, in_table: bool = False) -> Part:
    shape = stored.form.shape
    strides = tuple(stored.form.words * math.prod(shape[axis + 1 :]) for axis in range(len(shape)))
    return Part(stored, shape, strides, in_table=in_table)


def select(code: Code, part: Part, indexes: list[Settled]) -> Part:
    """What `part[indexes]` names."""
    if len(indexes) > len(part.shape):
        raise Refusal(f"{describe(part.form)} cannot take {len(indexes)} indexes")
    shape, strides = [], []
    offset, in_flight = part.offset, part.offset_in_flight
    everything = Constant(slice(None))
    for index, length, stride in itertools.zip_longest(indexes, part.shape, part.strides):
        index = index or everything
        if isinstance(index, Constant) and isinstance(index.value, slice):
            if not (chosen := range(length)[index.value]):
                raise Refusal("this slice is empty")
            offset += chosen.start * stride
            shape.append(len(chosen))
            strides.append(chosen.step * stride)
        elif not is_integer(index):
            raise Refusal(f"an index must be an integer, not {describe(form_of(index))}")
        elif isinstance(index, Constant):
            if not -length <= (at := operator.index(index.value)) < length:
                raise Refusal(f"index {at} is outside a length of {length}")
            offset += at % length * stride
        else:
            integers.offset(code, index, length, stride)
            if in_flight:
                code.emit(f"AD {in_flight.address()}")
            in_flight = code.snapshot(InAccumulator())
    return Part(part.whole, tuple(shape), tuple(strides), offset, in_flight, part.in_table)


def load(code: Code, part: Part) -> Value:
    """The part as a value; where it can, that is the array's own words."""
    form = part.form
    if in_place := _in_place(part):
        return in_place

    def finish(target: Stored) -> None:
        direct = target.form == form and not target.overlaps(part.whole)
        copy = target if direct else code.frame.temporary(form)
        runs = _runs(part)
        for packed, scattered, words in runs:
            _fetch(code, part, copy.after(packed), scattered, words)
        if form.normalised:
            _fetch_shift_count(code, part, copy.after(form.size - 1))
        if not direct:
            code.assign(target, copy)

    return Pending(form, finish)


def store(code: Code, part: Part, value: Value) -> None:
    if part.in_table:
        raise Refusal("a table is in fixed memory and cannot be assigned")
    if part.form.normalised:
        raise Refusal("part of a normalised array cannot be assigned; give its format a scale")
    check_assignable(form_of(value), part.form)
    if in_place := _in_place(part):
        code.assign(in_place, value)
        return
    code.assign(copy := code.frame.temporary(part.form), value)
    for packed, scattered, words in _runs(part):
        target, source = part.whole.after(scattered), copy.after(packed)
        code.copy(target, source, words, target_offset=part.offset_in_flight)


def _in_place(part: Part) -> Stored | None:
    if part.in_table or part.offset_in_flight or part.form.normalised or len(_runs(part)) > 1:
        return None
    return part.whole.after(part.offset).seen_as(shape=part.shape)


def _runs(part: Part) -> list[tuple[int, int, int]]:
    """For each stretch of consecutive words: its offsets when packed and in the whole; its size."""
    words = part.form.words
    runs: list[tuple[int, int, int]] = []
    for number, indexes in enumerate(itertools.product(*map(range, part.shape))):
        at = part.offset + sum(map(operator.mul, indexes, part.strides))
        if runs and runs[-1][1] + runs[-1][2] == at:
            runs[-1] = (*runs[-1][:2], runs[-1][2] + words)
        else:
            runs.append((number * words, at, words))
    return runs


def _fetch(code: Code, part: Part, target: Stored, offset: int, words: int) -> None:
    if not part.in_table:
        code.copy(target, part.whole.after(offset), words, source_offset=part.offset_in_flight)
        return
    start = part.offset_in_flight
    if offset or not start:
        code.emit(f"CA ={offset}", *([f"AD {start.address()}"] if start else []))
        start = code.snapshot(InAccumulator())
    code.emit(*code.runtime.fetch(target.address(), part.whole.symbol, start.address(), words))


def _fetch_shift_count(code: Code, part: Part, target: Stored) -> None:
    """It follows the whole array, or in a table each row's value."""
    if part.in_table:
        _fetch(code, part, target, part.offset + part.form.size - 1, 1)
    else:
        code.copy(target, part.whole.after(part.whole.form.size - 1), 1)
