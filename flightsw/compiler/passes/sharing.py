"""Works a value out once where the source does so twice, and reads through copies."""

from dataclasses import dataclass, field

from flightsw.compiler import ir
from flightsw.compiler.ir import Op, flow
from flightsw.compiler.ir.forms import holds_alike
from flightsw.compiler.passes.effects import (
    cannot_fault,
    is_small,
    may_change_fields,
    only_computes,
)

_FAULT_ONLY_AFTER_ANOTHER = frozenset(Op) - {Op.DIVIDE, Op.SQRT, Op.UNIT, Op.LOG, Op.EXP}
_FAULT_ONLY_AFTER_ANOTHER -= {Op.SIN, Op.COS, Op.ASIN, Op.ACOS}
"""Into block floating point these overflow only if an operand has saturated."""


@dataclass(frozen=True, eq=False)
class _Fact:
    """That a value is to be had from an operand, as long as some variables keep theirs."""

    holder: ir.Operand
    depends_on: frozenset[ir.Variable]
    line: int


@dataclass
class _Known:
    facts: dict[object, _Fact] = field(default_factory=dict)
    """By the temporary that is a copy, or by what an instruction works out."""

    def forget(self, changed: set[ir.Variable]) -> None:
        stale = [key for key, fact in self.facts.items() if not changed.isdisjoint(fact.depends_on)]
        for key in stale:
            del self.facts[key]

    def forget_at_a_call(self) -> None:
        """Also of arrays, which would keep their words from the callee."""
        for key, fact in list(self.facts.items()):
            is_large = not isinstance(key, ir.Variable) and not is_small(fact.holder.form)
            if is_large or any(each.is_field for each in fact.depends_on):
                del self.facts[key]

    def after(self, instructions: list[ir.Instruction]) -> None:
        if any(map(may_change_fields, instructions)):
            self.forget_at_a_call()
        if changed := {it.variable for each in instructions for it in each.targets}:
            self.forget(changed)

    def original(self, operand: ir.Operand) -> ir.Operand:
        if not isinstance(operand, ir.Ref) or not (fact := self.facts.get(operand.variable)):
            return operand
        if isinstance(holder := fact.holder, ir.Constant):
            return holder
        return ir.Ref(holder.variable, operand.form, holder.start + operand.start)


def share(function: ir.Function, volatile: set[ir.Variable]) -> None:
    """`volatile` are the fields that a task may change between any two instructions."""
    loops = flow.loops(function)
    arriving: dict[ir.Block, list[dict[object, _Fact]]] = {function.blocks[0]: [{}]}
    for block in function.blocks:
        first, *others = arriving.pop(block)
        known = _Known(first.copy())
        for other in others:
            known.facts = {key: it for key, it in known.facts.items() if other.get(key) is it}
        if block in loops:
            known.after([each for part in loops[block] for each in part.instructions])
        for at, instruction in enumerate(block.instructions):
            if not isinstance(instruction, ir.Line):
                block.instructions[at] = _shared(instruction, known, volatile)
        for successor in block.successors:
            arriving.setdefault(successor, []).append(known.facts)


def _shared(step: ir.Instruction, known: _Known, volatile: set[ir.Variable]) -> ir.Instruction:
    step.operands = tuple(map(known.original, step.operands))
    if not only_computes(step):
        known.after([step])
        return step
    (target,), key = step.targets, _key(step)
    earlier = known.facts.get(key)
    if earlier and (earlier.line == step.place.line or _needs_no_alarm(step)):
        step = ir.Compute(step.place, step.targets, (earlier.holder,), Op.MOVE)
    known.after([step])
    variable, sources = target.variable, frozenset(flow.reads(step))
    if variable.is_field or variable in sources or sources & volatile or target != variable.ref:
        return step
    source = step.operands[0]
    if _is_copy(step) or (earlier and variable.form.integer):
        # An index that is checked again, for the alarm of another line, is still the same index.
        source = earlier.holder if earlier else source
        depends_on = frozenset(
            [variable, *([source.variable] if isinstance(source, ir.Ref) else [])]
        )
        is_readable = isinstance(source, ir.Ref) or variable.form == ir.INTEGER
        if variable.kind is ir.Kind.TEMPORARY and is_readable:
            known.facts[variable] = _Fact(source, depends_on, step.place.line)
        if earlier and key in known.facts:
            known.facts[key] = _Fact(earlier.holder, earlier.depends_on, step.place.line)
    elif variable.kind is not ir.Kind.RESULT:
        known.facts[key] = _Fact(target, sources | {variable}, step.place.line)
    return step


def _key(step: ir.Instruction) -> object:
    form = step.targets[0].form
    held = form.words, form.scale, form.integer, form.rounding, form.keep_bits, form.shape
    what = getattr(step, "op", None), getattr(step, "part", None), getattr(step, "column", None)
    return what, step.operands, held


def _is_copy(step: ir.Instruction) -> bool:
    is_move = isinstance(step, ir.Compute) and step.op is Op.MOVE
    return is_move and holds_alike(step.operands[0].form, step.targets[0].form)


def _needs_no_alarm(step: ir.Instruction) -> bool:
    if isinstance(step, ir.Compute) and step.targets[0].form.normalised:
        return step.op in _FAULT_ONLY_AFTER_ANOTHER
    return cannot_fault(step)
