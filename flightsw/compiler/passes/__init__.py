"""Checks of the IR, and passes that shorten it without changing what it does.

No pass removes or reorders an assignment of the source, and a line that faults still raises its
alarm, if perhaps fewer times. So the debugger and the precision study see the program as written.
"""

from flightsw.compiler import ir
from flightsw.compiler.passes import blocks, checks, copies, hoisting, ranges, sharing
from flightsw.language.routines import INTERRUPT_PRIORITY


def refine(module: ir.Module) -> ir.Module:
    warnings = list(module.warnings)
    for function in module.functions:
        blocks.simplify(function)
        checks.check_task(function)
        warnings += checks.zero_unassigned(function)
    warnings += ranges.apply(module)
    module.warnings = sorted(set(warnings), key=lambda it: (it.place.file, it.place.line, it.cause))
    volatile = _changed_by_tasks(module)
    for function in module.functions:
        sharing.share(function, volatile)
        copies.remove(function)
        hoisting.hoist(function, volatile)
        blocks.simplify(function)
    return module


def _changed_by_tasks(module: ir.Module) -> set[ir.Variable]:
    tasks = (each for each in module.functions if each.priority == INTERRUPT_PRIORITY)
    targets = (it.variable for each in tasks for step in each.instructions for it in step.targets)
    return {each for each in targets if each.is_field}
