"""What an instruction can do beside giving its target a value."""

from flightsw.compiler import ir
from flightsw.compiler.ir import Op
from flightsw.compiler.ir.forms import holds_alike
from flightsw.compiler.ir.graph import callee_of
from flightsw.language.formats import Form

_ONLY_OVERFLOW = frozenset({Op.ADD, Op.SUBTRACT, Op.MULTIPLY, Op.AND, Op.OR, Op.XOR})


def only_computes(instruction: ir.Instruction) -> bool:
    """Whether the same operands give the same target, with no effect but a possible alarm."""
    return isinstance(instruction, ir.Compute | ir.Load | ir.Lookup)


def cannot_fault(instruction: ir.Instruction) -> bool:
    """Whether it has no effect at all."""
    if not isinstance(instruction, ir.Compute):
        return only_computes(instruction)
    form, op = instruction.targets[0].form, instruction.op
    if op is Op.MOVE:
        return form.normalised or holds_alike(instruction.operands[0].form, form)
    if op in _ONLY_OVERFLOW:
        return form.integer and not instruction.may_overflow
    return op is Op.GATHER or (form.integer and op in (Op.NEGATE, Op.ABS))


def may_be_unchecked(instruction: ir.Compute) -> bool:
    """Whether it relies on the ranges that its operands have where it stands."""
    return instruction.op in _ONLY_OVERFLOW and not instruction.may_overflow


def may_change_fields(instruction: ir.Instruction) -> bool:
    """Other than by its targets."""
    return isinstance(instruction, ir.Primitive) or callee_of(instruction) is not None


def is_small(form: Form) -> bool:
    """Whether it is worth its memory to keep such a value for later."""
    return form.count <= 3
