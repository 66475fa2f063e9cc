"""Works out before a loop what no turn of it changes."""

from collections import Counter

from flightsw.compiler import ir
from flightsw.compiler.ir import flow
from flightsw.compiler.passes.effects import (
    cannot_fault,
    is_small,
    may_be_unchecked,
    may_change_fields,
    only_computes,
)


def hoist(function: ir.Function, volatile: set[ir.Variable]) -> None:
    heads = list(flow.loops(function))
    if heads:
        writers = Counter(it.variable for step in function.instructions for it in step.targets)
        for head in heads:
            if hoisted := _take_invariants(flow.loops(function)[head], writers, volatile):
                _put_before(function, head, hoisted)


def _take_invariants(
    blocks: list[ir.Block], writers: Counter[ir.Variable], volatile: set[ir.Variable]
) -> list[ir.Instruction]:
    """What may raise an alarm is taken only from the first block, which is sure to be run."""
    steps = [each for block in blocks for each in block.instructions]
    changing = {it.variable for each in steps for it in each.targets} | volatile
    fields_change = any(map(may_change_fields, steps))

    def is_invariant(step: ir.Instruction) -> bool:
        variable = step.targets[0].variable
        return (
            variable.kind is ir.Kind.TEMPORARY
            and writers[variable] == 1
            and is_small(variable.form)
            and not any(
                it in changing or (it.is_field and fields_change) for it in flow.reads(step)
            )
        )

    hoisted = []
    for block in blocks:
        kept = []
        for step in block.instructions:
            is_safe = only_computes(step) and (block is blocks[0] or _needs_no_guard(step))
            if is_safe and is_invariant(step):
                hoisted.append(step)
                changing.discard(step.targets[0].variable)
            else:
                kept.append(step)
        block.instructions = kept
    return hoisted


def _needs_no_guard(step: ir.Instruction) -> bool:
    """An index or an integer result may be unchecked only because of an `if` around it."""
    if isinstance(step, ir.Compute):
        return cannot_fault(step) and not may_be_unchecked(step)
    indexes = step.operands[1:] if isinstance(step, ir.Load) else step.operands
    return all(isinstance(each, ir.Constant) for each in indexes)


def _put_before(function: ir.Function, head: ir.Block, steps: list[ir.Instruction]) -> None:
    at = function.blocks.index(head)
    before = ir.Block("before", [*steps, ir.Jump(steps[-1].place, (), (), head)])
    for block in function.blocks[:at]:
        block.redirect(lambda each: before if each is head else each)
    function.blocks.insert(at, before)
