"""Removes temporaries that nothing reads, or that only pass a value on."""

from collections import Counter

from flightsw.compiler import ir
from flightsw.compiler.ir import Op, flow
from flightsw.compiler.ir.forms import holds_alike
from flightsw.compiler.passes.effects import cannot_fault


def remove(function: ir.Function) -> None:
    readers = Counter(each for step in function.instructions for each in flow.needs(step))
    for block in reversed(function.blocks):
        kept: list[ir.Instruction] = []
        for instruction in reversed(block.instructions):
            if _is_idle(instruction, readers):
                readers.subtract(flow.needs(instruction))
            elif kept and _passes_on(instruction, kept[-1], readers):
                instruction.targets = kept[-1].targets
                kept[-1] = instruction
            else:
                kept.append(instruction)
        block.instructions = kept[::-1]
    _assign_in_the_branches(function, readers)


def _assign_in_the_branches(function: ir.Function, readers: Counter[ir.Variable]) -> None:
    """Where branches leave a value in a temporary that is then copied, each makes the copy."""
    sources: dict[ir.Block, list[ir.Block]] = {}
    for block in function.blocks:
        for successor in block.successors:
            sources.setdefault(successor, []).append(block)
    for block in reversed(function.blocks[1:]):
        endings = [each.instructions[-2:] for each in sources[block]]
        if all(
            isinstance(ending[-1], ir.Jump)
            and _passes_on(ending[0], block.instructions[0], readers)
            for ending in endings
        ):
            copy = block.instructions.pop(0)
            for maker, _ in endings:
                maker.targets = copy.targets


def _is_idle(instruction: ir.Instruction, readers: Counter[ir.Variable]) -> bool:
    if len(instruction.targets) != 1:
        return False
    variable = instruction.targets[0].variable
    return (
        variable.kind is ir.Kind.TEMPORARY and not readers[variable] and cannot_fault(instruction)
    )


def _passes_on(
    first: ir.Instruction, second: ir.Instruction, readers: Counter[ir.Variable]
) -> bool:
    """Whether the second only copies what the first has made for it."""
    if not (isinstance(second, ir.Compute) and second.op is Op.MOVE):
        return False
    if first.targets != second.operands or isinstance(first, ir.Store):
        return False
    (made,), (wanted,) = first.targets, second.targets
    return (
        made.variable.kind is ir.Kind.TEMPORARY
        and made.is_whole
        and readers[made.variable] == 1
        and holds_alike(made.form, wanted.form)
        and (made.form.rounding, made.form.keep_bits)
        == (wanted.form.rounding, wanted.form.keep_bits)
    )
