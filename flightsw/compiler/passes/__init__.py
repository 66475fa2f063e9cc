"""Checks of the IR, and passes that shorten it without changing what it does.

No pass removes an assignment of the source, or the first alarm of a fault, so the debugger and the
precision study see the program as it is written.
"""

from flightsw.compiler import ir
from flightsw.compiler.passes import blocks, checks, copies, ranges


def refine(module: ir.Module) -> ir.Module:
    warnings = list(module.warnings)
    for function in module.functions:
        blocks.simplify(function)
        checks.check_task(function)
        warnings += checks.zero_unassigned(function)
        warnings += ranges.apply(function, module.word_bits - 1)
        copies.remove(function)
    module.warnings = sorted(set(warnings), key=lambda it: (it.place.file, it.place.line, it.cause))
    return module
