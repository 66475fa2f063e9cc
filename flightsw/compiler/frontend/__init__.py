"""The front end: from Python source to the IR, where the meaning of the language is settled."""

import numpy as np

from flightsw import checks
from flightsw.compiler import ir
from flightsw.compiler.frontend.program import Lowering
from flightsw.executive import primitives, scheduler
from flightsw.executive.interrupts import serve_interrupt
from flightsw.executive.state import status
from flightsw.language import Load
from flightsw.language.program import AnyRoutine
from flightsw.language.routines import IDLE_PRIORITY, INTERRUPT_PRIORITY

__all__ = ["translate_program", "translate_routine"]


@np.errstate(all="ignore")
def translate_program(load: Load, word_bits: int) -> ir.Module:
    """A program with its executive. The load is one `for_computer`."""
    checks.check(load)
    lowering = Lowering(load, word_bits, scheduler.dispatch)
    roots = {
        "boot": (scheduler.boot, IDLE_PRIORITY),
        "work": (scheduler.work, IDLE_PRIORITY),
        "interrupt": (serve_interrupt, INTERRUPT_PRIORITY),
    }
    entries = {
        name: lowering.function(load.program.callee(routine, None), priority)
        for name, (routine, priority) in roots.items()
    }
    return _module(lowering, entries, lowering.field(status, "vector").variable)


@np.errstate(all="ignore")
def translate_routine(routine: AnyRoutine, load: Load, word_bits: int) -> ir.Module:
    """One routine and all that it calls, as a job that nothing preempts."""
    lowering = Lowering(load, word_bits, None)
    function = lowering.function(load.program.callee(routine, None), IDLE_PRIORITY + 1)
    return _module(lowering, {"routine": function}, None)


def _module(
    lowering: Lowering, entries: dict[str, ir.Function], vector: ir.Variable | None
) -> ir.Module:
    for function in lowering.functions:
        for block in function.blocks:
            block.instructions = [
                each for old in block.instructions for each in _with_defaults(old, lowering)
            ]
    fields = list(lowering.fields.values())
    return ir.Module(
        lowering.bits + 1,
        entries,
        lowering.functions,
        fields,
        lowering.defaults,
        vector,
        lowering.warnings,
    )


def _with_defaults(instruction: ir.Instruction, lowering: Lowering) -> list[ir.Instruction]:
    """Only when all is lowered is it known which fields there are."""
    if isinstance(instruction, ir.Primitive) and instruction.name == primitives.set_defaults.name:
        return [
            ir.Compute(instruction.place, (field.ref,), (value,), ir.Op.MOVE)
            for field, value in lowering.defaults.items()
        ]
    return [instruction]
