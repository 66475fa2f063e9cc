"""A program with notes added for the tools. They cost cycles, so it is a build of its own.

An optimising compiler merges lines and keeps variables in registers, so nothing less would tell
truly what ran and what was stored.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from flightsw.compiler import ir
from flightsw.compiler.source import Place

Kind = Literal["line", "entry", "parameter", "store", "exit"]
Purpose = Literal["coverage", "values"]


@dataclass(eq=False)
class Note(ir.Instruction):
    """A `line` adds one to its entry of `kernel_line_counts`. Each of the others calls
    `kernel_note` with its number, and with the address of its operand if it has one."""

    number: int
    kind: Kind
    function: ir.Function


def add_notes(module: ir.Module, purpose: Purpose) -> list[Note]:
    """Changes the module. The list is in the order of the notes' numbers."""
    notes: list[Note] = []

    def note(function: ir.Function, kind: Kind, place: Place, *noted: ir.Variable) -> Note:
        notes.append(Note(place, (), tuple(each.ref for each in noted), len(notes), kind, function))
        return notes[-1]

    def with_notes(function: ir.Function, step: ir.Instruction) -> Iterator[ir.Instruction]:
        if isinstance(step, ir.Line) and purpose == "coverage":
            yield note(function, "line", step.place)
        if isinstance(step, ir.Return) and purpose == "values":
            yield note(function, "exit", step.place)
        yield step
        for target in step.targets:
            if target.variable.is_named and purpose == "values":
                yield note(function, "store", step.place, target.variable)

    for each in module.functions:
        for block in each.blocks:
            block.instructions = [
                it for step in block.instructions for it in with_notes(each, step)
            ]
        if purpose == "values":
            first = [note(each, "entry", each.place)]
            first += [note(each, "parameter", each.place, it) for it in each.parameters]
            jump = ir.Jump(each.place, (), (), each.blocks[0])
            each.blocks.insert(0, ir.Block("notes", [*first, jump]))
    return notes


def source(count: int) -> str:
    return f"""\
#include "kernel.h"

volatile uint32_t kernel_line_counts[{count}];

void kernel_note(int32_t number, const volatile void *variable) {{
    __asm__ volatile("" : : "r"(number), "r"(variable) : "memory");
}}
"""
