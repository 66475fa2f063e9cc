"""The rules of the language that are easiest to check on the whole graph."""

from flightsw.compiler import ir
from flightsw.compiler.ir import flow
from flightsw.compiler.ir.forms import holds_alike
from flightsw.compiler.source import CompileError, CompileWarning
from flightsw.language.routines import INTERRUPT_PRIORITY

TASK_RULE = "a task has only integer arithmetic and no tables; start a job for this"


def check_task(function: ir.Function) -> None:
    """A task interrupts real arithmetic, which is not re-entrant. It may copy reals."""
    if function.priority == INTERRUPT_PRIORITY:
        for instruction in function.instructions:
            if not _suits_a_task(instruction):
                raise CompileError(instruction.place, TASK_RULE)


def _suits_a_task(instruction: ir.Instruction) -> bool:
    forms = [each.form for each in (*instruction.targets, *instruction.operands)]
    match instruction:
        case ir.Compute(op=ir.Op.MOVE):
            return holds_alike(forms[1], forms[0])
        case ir.Compute(op=ir.Op.GATHER) | ir.Store():
            return not forms[0].normalised
        case ir.Compute() | ir.Branch():
            return all(each.integer for each in forms)
        case ir.Lookup():
            return not instruction.column.from_ground
    return True


def zero_unassigned(function: ir.Function) -> list[CompileWarning]:
    """A local that some path reads before assigning it begins at zero, with a warning."""
    entry, warnings = function.blocks[0], []
    needed = flow.Liveness(function).on_entry[entry] if function.locals else frozenset()
    for variable in filter(needed.__contains__, function.locals):
        reader = _first_reader(entry, variable)
        cause = (
            f"{variable.name} may not have been assigned, and is then zero; give it a value above"
        )
        warnings.append(CompileWarning(reader.place, "unassigned", cause))
        zero = ir.Constant((0,) * variable.form.count, variable.form)
        entry.instructions.insert(
            1, ir.Compute(function.place, (variable.ref,), (zero,), ir.Op.MOVE)
        )
    return warnings


def _first_reader(entry: ir.Block, variable: ir.Variable) -> ir.Instruction:
    path = flow.onward(entry, 0, lambda each: variable in flow.replaces(each))
    steps = (block.instructions[at] for block, at in path)
    return next(each for each in steps if variable in flow.needs(each))
