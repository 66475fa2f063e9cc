"""Moves of numbers and of parts of arrays, and calls of the runtime's arithmetic."""

import dataclasses
import itertools
from collections.abc import Sequence
from fractions import Fraction

from flightsw.compiler import ir
from flightsw.compiler.agc.code import Address, Code
from flightsw.compiler.agc.integers import constant
from flightsw.compiler.agc.runtime.formats import EXPONENT_LIMIT
from flightsw.compiler.ir.forms import holds_alike, last_place
from flightsw.compiler.source import Refusal
from flightsw.language.formats import Form

_INLINE_COPY_WORDS = 6
_MOST_POOLED_WORDS = 96
"""A longer table of constants goes into a bank of its own."""
_IN_STEP = frozenset({"move", "negate", "abs", "add", "subtract", "multiply", "divide"})


def operate(code: Code, op: str, result: ir.Ref | None, *operands: ir.Operand) -> None:
    if result and result.form.shape and any(_would_spoil(op, result, it) for it in operands):
        operate(code, op, apart := code.scratch(result.form), *operands)
        move(code, result, apart)
        return
    if op in ("add", "subtract", "compare"):
        operands = _without_shift(code, result, *operands)
    into = code.for_runtime(result) if result else None

    def spare_words(count: int) -> str:
        return str(code.address(code.scratch(dataclasses.replace(ir.INTEGER, shape=(count,)))))

    code.emit(*code.runtime.emit(op, into, *map(code.for_runtime, operands), spare=spare_words))


def _without_shift(
    code: Code, result: ir.Ref | None, x: ir.Operand, y: ir.Operand
) -> tuple[ir.Operand, ...]:
    """Gives the constant of a sum or a comparison the scale of the rest, if that holds it."""
    known, other = (x, y) if isinstance(x, ir.Constant) else (y, x)
    form = (result or other).form
    if not isinstance(known, ir.Constant) or form.scale is None or form.integer:
        return x, y
    held, place = code.unit.words.held(known.values, known.form), last_place(form, code.bits)
    places = (each / Fraction(2) ** place for each in held)
    if any(it.denominator > 1 or abs(it) >= 1 << form.words * code.bits for it in places):
        return x, y
    alike = ir.Constant(tuple(map(float, held)), Form(form.words, form.scale, known.form.shape))
    return (alike, y) if known is x else (x, alike)


def _would_spoil(op: str, result: ir.Ref, operand: ir.Operand) -> bool:
    """Whether the first elements of the result would land on ones that are yet to be read."""
    if not isinstance(operand, ir.Ref) or not result.overlaps(operand):
        return False
    return op not in _IN_STEP or (result.start, result.form.size) != (
        operand.start,
        operand.form.size,
    )


def move(code: Code, target: ir.Ref, source: ir.Operand) -> None:
    form = target.form
    if form.integer and form.count == 1:
        code.load(source)
        code.store(target)
    elif not holds_alike(source.form, form):
        operate(code, "move", target, source)
    elif isinstance(source, ir.Constant):
        if any(source.values):
            copy(code, code.address(target), code.address(source), form.size)
        else:
            _clear(code, code.address(target), form.size)
            if form.normalised and form.shape:  # A sum then sees at once that it adds nothing.
                code.emit(f"CS ={EXPONENT_LIMIT}", f"TS {_exponent(code, target)}")
    elif not target.overlaps(source):
        copy(code, code.address(target), code.address(source), form.size)
    elif target.start != source.start:
        move(code, apart := code.scratch(source.form), source)
        move(code, target, apart)


def copy(
    code: Code,
    target: Address,
    source: Address,
    words: int,
    target_offset: str | None = None,
    source_offset: str | None = None,
) -> None:
    """Move words unchanged. Either end may be further on by an offset held in memory."""
    is_direct = not (target_offset or source_offset)
    if (words > _INLINE_COPY_WORDS or is_direct) and not code.in_interrupt:
        to, start = _pointer(code, target, target_offset), _pointer(code, source, source_offset)
        code.emit(*code.runtime.copy(to, start, words))
        return
    for word in range(0, words, 2):
        pair = ("DCA", "DXCH") if word + 1 < words else ("CA", "TS")
        ends = (source, source_offset), (target, target_offset)
        for instruction, (end, offset) in zip(pair, ends, strict=True):
            code.emit(*[f"INDEX {offset}"] * bool(offset), f"{instruction} {end.after(word)}")


def _clear(code: Code, target: Address, words: int, offset: str | None = None) -> None:
    if words > _INLINE_COPY_WORDS and not code.in_interrupt:
        code.emit(*code.runtime.clear(_pointer(code, target, offset), words))
        return
    code.emit("CA ZERO")
    for word in range(words):
        code.emit(*[f"INDEX {offset}"] * bool(offset), f"TS {target.after(word)}")


def _pointer(code: Code, base: Address, offset: str | None) -> str:
    """How the runtime is to name an address."""
    if not offset:
        return str(base)
    pointer = code.word(code.scratch(ir.INTEGER))
    code.emit(f"CA ={base}", f"AD {offset}", f"TS {pointer}")
    return f"*{pointer}"


def _offset(
    code: Code, indexes: Sequence[ir.Operand], steps: Sequence[int]
) -> tuple[int, str | None]:
    """The sum of indexes times their steps in words: what is constant, and where the rest is."""
    terms = list(zip(indexes, steps, strict=True))
    fixed = sum((constant(index) or 0) * step for index, step in terms)
    varying = [(index, step) for index, step in terms if isinstance(index, ir.Ref)]
    if not varying or [step for _, step in varying] == [1]:
        return fixed, code.word(varying[0][0]) if varying else None
    total = code.word(code.scratch(ir.INTEGER))
    varying.sort(key=lambda term: not code.is_in_a(term[0]))
    for number, (index, step) in enumerate(varying):
        code.load(index)
        if step in (1, 2):
            code.emit(*["DOUBLE"] * (step - 1), f"{'ADS' if number else 'TS'} {total}")
        else:
            code.emit(f"MP ={step}", *(("CA L", f"ADS {total}") if number else (f"LXCH {total}",)))
    return fixed, total


def _part_offset(
    code: Code, part: ir.Part, words: int, indexes: Sequence[ir.Operand]
) -> tuple[int, str | None]:
    return _offset(code, indexes, [step * words for step in part.steps])


def load(code: Code, step: ir.Load) -> None:
    (target,), (array, *indexes) = step.targets, step.operands
    words = array.form.words
    fixed, offset = _part_offset(code, step.part, words, indexes)
    source = code.address(array)
    if target.form.integer and target.form.count == 1:
        code.emit(
            *[f"INDEX {offset}"] * bool(offset), f"CA {source.after(fixed + step.part.start)}"
        )
        code.store(target)
        return
    into = code.scratch(target.form) if target.overlaps(array) else target
    for packed, scattered, count in step.part.runs():
        to, start = (
            code.address(into).after(packed * words),
            source.after(fixed + scattered * words),
        )
        copy(code, to, start, count * words, source_offset=offset)
    if array.form.normalised:
        copy(code, _exponent(code, into), source.after(array.form.size - 1), 1)
    if into is not target:
        move(code, target, into)


def _exponent(code: Code, array: ir.Ref) -> Address:
    return code.address(array).after(array.form.size - 1)


def lookup(code: Code, step: ir.Lookup) -> None:
    (target,), column, form = step.targets, step.column, step.column.form
    if (size := len(column.rows) * form.size) >> code.bits:
        raise Refusal(
            f"{len(column.rows)} rows of {form.size} words are more than a word can count"
        )
    steps = [form.size, *(each * form.words for each in step.part.steps)]
    is_whole = step.part.runs() == [(0, 0, form.count)]
    into = code.scratch(target.form) if any(map(target.overlaps, step.operands)) else target

    def fetch(to: Address, at: int, words: int, fixed: int, offset: str | None) -> None:
        if not column.from_ground and (size <= _MOST_POOLED_WORDS or code.in_interrupt):
            table = code.pooled(code.unit.words_of(column))
            copy(code, to, table.after(fixed + at), words, source_offset=offset)
            return
        if fixed + at or not offset:
            code.emit(f"CA ={fixed + at}", *[f"AD {offset}"] * bool(offset))
            code.emit(f"TS {(offset := code.word(code.scratch(ir.INTEGER)))}")
        code.emit(*code.runtime.fetch(str(to), code.unit.table(column), offset, words, size))

    where = _offset(code, step.operands, steps)
    if is_whole:
        fetch(code.address(into), 0, form.size, *where)
    else:
        for packed, scattered, count in step.part.runs():
            to = code.address(into).after(packed * form.words)
            fetch(to, scattered * form.words, count * form.words, *where)
        if form.normalised:
            row = _offset(code, step.operands[:1], steps[:1]) if step.part.steps else where
            fetch(_exponent(code, into), form.size - 1, 1, *row)
    if into is not target:
        move(code, target, into)


def store(code: Code, step: ir.Store) -> None:
    (array,), (value, *indexes) = step.targets, step.operands
    words, runs = array.form.words, step.part.runs()
    fixed, offset = _part_offset(code, step.part, words, indexes)
    target = code.address(array).after(fixed)
    if array.form.normalised or array.overlaps(value):
        value = _private(code, value)
    if array.form.normalised:
        for _, scattered, count in runs:  # What is replaced must not hold the exponent up.
            _clear(code, target.after(scattered * words), count * words, offset)
        _align(code, array, value)
    for packed, scattered, count in runs:
        source = code.address(value).after(packed * words)
        copy(code, target.after(scattered * words), source, count * words, target_offset=offset)


def _private(code: Code, value: ir.Operand) -> ir.Ref:
    """The value in words that may be changed."""
    if isinstance(value, ir.Ref) and value.variable in code.dying:
        return value
    move(code, apart := code.scratch(value.form), value)
    return apart


def _align(code: Code, array: ir.Ref, part: ir.Operand) -> None:
    code.emit(*code.runtime.emit("align", None, code.for_runtime(array), code.for_runtime(part)))


def gather(code: Code, target: ir.Ref, parts: Sequence[ir.Operand]) -> None:
    if any(map(target.overlaps, parts)):
        gather(code, apart := code.scratch(target.form), parts)
        move(code, target, apart)
        return
    form = target.form
    starts = itertools.accumulate((each.form.count for each in parts), initial=0)
    placed = list(zip(starts, parts, strict=False))
    if form.normalised or sum(isinstance(each, ir.Constant) for each in parts) > 2:
        known = (it.values if isinstance(it, ir.Constant) else (0,) * it.form.count for it in parts)
        move(code, target, ir.Constant(tuple(itertools.chain(*known)), form))
        placed = [(start, part) for start, part in placed if isinstance(part, ir.Ref)]
    spare: dict[tuple[int, ...], ir.Ref] = {}
    for start, part in placed:
        if form.normalised:
            if not (isinstance(part, ir.Ref) and part.variable in code.dying):
                if part.form.shape not in spare:
                    spare[part.form.shape] = code.scratch(
                        dataclasses.replace(form, shape=part.form.shape)
                    )
                move(code, spare[part.form.shape], part)
                part = spare[part.form.shape]
            _align(code, target, part)
        to = code.address(target).after(start * form.words)
        copy(code, to, code.address(part), part.form.count * form.words)
