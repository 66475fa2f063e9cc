"""The range of each value, as far as one pass down the function can tell.

It gives the warnings of stores that must overflow or must lose their bits, and removes the checks
of integers and indexes that cannot fail.
"""

import math
from collections.abc import Iterator
from typing import TypeAlias

from flightsw.compiler import ir
from flightsw.compiler.ir import Op, Relation, flow
from flightsw.compiler.ir.forms import has_few_bits, last_place, limit, loses_most_bits, rounded
from flightsw.compiler.source import CompileWarning

Range: TypeAlias = tuple[float, float]
"""The least and the greatest that any element can be."""
_State: TypeAlias = dict[ir.Variable, Range]

_ANY = -math.inf, math.inf
_OF_FUNCTIONS = {
    **dict.fromkeys((Op.SIN, Op.COS, Op.UNIT), (-1.0, 1.0)),
    **dict.fromkeys((Op.SQRT, Op.NORM, Op.EXP), (0.0, math.inf)),
    Op.ASIN: (-math.pi / 2, math.pi / 2),
    Op.ACOS: (0.0, math.pi),
    Op.ATAN2: (-math.pi, math.pi),
}


def apply(module: ir.Module) -> list[CompileWarning]:
    """Callers come first, so that the range of each integer argument is known."""
    walk = _Walk(module.word_bits - 1)
    for function in reversed(module.functions):
        _follow(function, walk)
    return walk.warnings


def _follow(function: ir.Function, walk: "_Walk") -> None:
    arriving = {function.blocks[0]: walk.arguments.get(function, [{}])}
    loops = flow.loops(function)
    for block in function.blocks:
        walk.state = _joined(arriving.pop(block))
        if block in loops:
            walk.enter_loop(loops[block])
        for at, instruction in enumerate(block.instructions):
            if isinstance(instruction, ir.Call):
                walk.note_arguments(instruction)
            if instruction.targets:
                block.instructions[at] = walk.step(instruction)
        for successor, state in walk.leave(block.instructions[-1]):
            arriving.setdefault(successor, []).append(state)


def _joined(states: list[_State]) -> _State:
    joined, *others = states
    for other in others:
        joined = {
            variable: own
            if own is (it := other[variable])
            else (min(own[0], it[0]), max(own[1], it[1]))
            for variable, own in joined.items()
            if variable in other
        }
    return joined


class _Walk:
    def __init__(self, bits: int) -> None:
        self.state: _State = {}
        self.arguments: dict[ir.Function, list[_State]] = {}
        self.warnings: list[CompileWarning] = []
        self._bits, self._most = bits, (1 << bits) - 1

    def range_of(self, operand: ir.Operand) -> Range:
        if isinstance(operand, ir.Constant):
            return min(operand.values), max(operand.values)
        known = self.state.get(operand.variable)
        if known and operand.form.scale == operand.variable.form.scale:
            return known
        most = self._most if operand.form.integer else limit(operand.form, self._bits)
        return -most, most

    def note_arguments(self, call: ir.Call) -> None:
        pairs = zip(call.function.parameters, call.operands, strict=True)
        given = {each: self.range_of(value) for each, value in pairs if each.form == ir.INTEGER}
        self.arguments.setdefault(call.function, []).append(given)

    def enter_loop(self, blocks: list[ir.Block]) -> None:
        """Of what the loop changes, only its counter is still known."""
        changed = {
            it.variable for each in blocks for step in each.instructions for it in step.targets
        }
        bounds: _State = {}
        match blocks[-1].instructions[-2:]:
            case [
                ir.Compute(op=Op.ADVANCE, targets=(counter,)),
                ir.Branch(operands=(_, stop), relation=relation),
            ]:
                (low, high), (least, most) = self.range_of(counter), self.range_of(stop)
                rises = relation is Relation.LESS
                bounds[counter.variable] = (
                    (low, max(low, most - 1)) if rises else (min(high, least + 1), high)
                )
        self.state = {it: known for it, known in self.state.items() if it not in changed} | bounds

    def leave(self, last: ir.Instruction) -> Iterator[tuple[ir.Block, _State]]:
        if isinstance(last, ir.Jump):
            yield last.to, self.state
        elif isinstance(last, ir.Branch):
            yield last.if_true, self._given(last, last.relation)
            yield last.if_false, self._given(last, last.relation.opposite)

    def _given(self, branch: ir.Branch, relation: Relation) -> _State:
        """What is known where a comparison of integers holds."""
        state, (left, right) = dict(self.state), branch.operands
        if left.form.integer and right.form.integer and relation is not Relation.NOT_EQUAL:
            if relation in (Relation.GREATER, Relation.GREATER_OR_EQUAL):
                left, right = right, left
            (a, b), (c, d) = self.range_of(left), self.range_of(right)
            gap = relation in (Relation.LESS, Relation.GREATER)
            narrowed = (a, min(b, d - gap)), (max(c, a + gap), d)
            if relation is Relation.EQUAL:
                narrowed = (both := (max(a, c), min(b, d))), both
            for side, (low, high) in zip((left, right), narrowed, strict=True):
                if isinstance(side, ir.Constant) or side.variable.is_field:
                    continue
                if side.is_whole and low <= high:
                    state[side.variable] = low, high
        return state

    def step(self, instruction: ir.Instruction) -> ir.Instruction:
        found = _ANY
        if isinstance(instruction, ir.Compute):
            operands = [self.range_of(each) for each in instruction.operands]
            found = _result(instruction.op, operands)
            if instruction.targets[0].form.integer:
                instruction = self._of_integers(instruction, operands, found)
            elif not instruction.targets[0].form.normalised:
                self._check_store(instruction, found)
        for target in instruction.targets:
            self.state.pop(target.variable, None)
            if found != _ANY and target == target.variable.ref and not target.variable.is_field:
                self.state[target.variable] = self._held(found, target)
        return instruction

    def _held(self, found: Range, target: ir.Ref) -> Range:
        low, most = self.range_of(target)
        return min(max(found[0], low), most), max(min(found[1], most), low)

    def _of_integers(self, step: ir.Compute, operands: list[Range], found: Range) -> ir.Compute:
        if step.op is Op.INDEX and operands[0][0] >= 0 and operands[0][1] < operands[1][0]:
            return ir.Compute(step.place, step.targets, step.operands[:1], Op.MOVE)
        step.may_overflow = found[0] < -self._most or found[1] > self._most
        if step.op is not Op.ADVANCE and (found[0] > self._most or found[1] < -self._most):
            self._warn(step, "overflow", f"{_spelt(found)}, which no integer holds (±{self._most})")
        return step

    def _check_store(self, step: ir.Compute, found: Range) -> None:
        (target,), bits = step.targets, self._bits
        form, largest = target.form, max(-found[0], found[1])
        if found[0] >= limit(form, bits) or found[1] <= -limit(form, bits):
            self._warn(
                step, "overflow", f"{_spelt(found)}, outside the ±2^{form.scale} of its format"
            )
        known = [each for each in step.operands if isinstance(each, ir.Constant)]
        if target.variable.kind is ir.Kind.TEMPORARY or len(known) == len(step.operands):
            return
        place, width = last_place(form, bits), form.words * bits
        remedy = f"in a format of ±2^{form.scale}; give it a smaller scale, or none"
        if 0 < largest < math.inf and has_few_bits(largest, place, width):
            is_exact = all(each.form.integer for each in step.operands) and step.op is not Op.DIVIDE
            if found[0] == found[1]:
                is_exact = not loses_most_bits(largest, place, width)
            if not is_exact:
                self._warn(
                    step, "lost_bits", f"{_spelt(found)}, and loses most of its bits {remedy}"
                )
        elif step.op in (Op.ADD, Op.SUBTRACT) and known:
            term = max(known[0].values, key=abs)
            if loses_most_bits(term, place, width):
                self._warn(step, "lost_bits", f"{term:g} becomes {rounded(term, place):g} {remedy}")

    def _warn(self, step: ir.Instruction, kind: str, cause: str) -> None:
        self.warnings.append(CompileWarning(step.place, kind, cause))


def _spelt(found: Range) -> str:
    low, high = found
    return f"this is {low:g}" if low == high else f"this lies between {low:g} and {high:g}"


def _result(op: Op, operands: list[Range]) -> Range:
    """Before it is stored."""
    (a, b), (c, d) = operands[0], operands[-1]
    match op:
        case Op.MOVE | Op.TRANSPOSE:
            return a, b
        case Op.GATHER:
            return min(low for low, _ in operands), max(high for _, high in operands)
        case Op.NEGATE:
            return -b, -a
        case Op.ABS:
            return max(a, -b, 0), max(-a, b)
        case Op.ADD | Op.ADVANCE:
            return _ordered(a + c, b + d)
        case Op.SUBTRACT:
            return _ordered(a - d, b - c)
        case Op.MULTIPLY | Op.OUTER:
            return _ordered(a * c, a * d, b * c, b * d)
        case Op.DIVIDE if c > 0 or d < 0:
            return _ordered(a / c, a / d, b / c, b / d)
        case Op.TRUNCATE | Op.NEAREST if math.isfinite(a - b):
            return math.floor(a) - 1, math.ceil(b) + 1
        case Op.INDEX:
            return (a, b) if a >= 0 and b < c else (0, max(d - 1, 0))
        case Op.MODULO if c > 0:
            return 0, d - 1
        case Op.FLOOR_DIVIDE if c > 0:
            return _ordered(a // c, a // d, b // c, b // d)
        case Op.SHIFT_RIGHT:
            return min(a, 0), max(b, 0) if c != d or c < 0 else max(int(b) >> int(c), 0)
        case Op.SHIFT_LEFT if c >= 0 and d < 64:
            return _ordered(a * 2**c, a * 2**d, b * 2**c, b * 2**d)
        case Op.AND if a >= 0 or c >= 0:
            return 0, min(high for low, high in operands if low >= 0)
        case Op.OR | Op.XOR if a >= 0 and c >= 0:
            return 0, (1 << int(max(b, d)).bit_length()) - 1
    return _OF_FUNCTIONS.get(op, _ANY)


def _ordered(*ends: float) -> Range:
    return _ANY if any(map(math.isnan, ends)) else (min(ends), max(ends))
