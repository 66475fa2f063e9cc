"""The interpreter's side of translated code: finding what is hot, and calling what is ready."""

from collections.abc import Callable
from typing import Any

from hw_model.computer.decode import INSTRUCTION_MASK, decode
from hw_model.computer.memory import ADDRESS_MASK
from hw_model.computer.state import ENTRY, SAMPLES, SAMPLES_FULL, Machine, Z
from hw_model.jit import inlined, intrinsic


def _call_address(context: Any, address: Any, machine: Any, key: Any) -> Any:
    """Call a C function that takes the address of a record and an integer."""
    from llvmlite import ir
    from numba import types

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address, machine, key = arguments
        kind = ir.FunctionType(ir.VoidType(), [machine.type, key.type])
        builder.call(builder.inttoptr(address, kind.as_pointer()), [machine, key])
        return context.get_dummy_value()

    return types.none(types.int64, machine, types.int64), build


_call: Callable[[int, Machine, int], None] = intrinsic(_call_address)


@inlined
def run_translated(m: Machine, place: int) -> None:
    """Run translated code, if it can begin with the next instruction."""
    if m.translated[place] == ENTRY:
        word, z = m.memory[place] & INSTRUCTION_MASK, m.memory[Z]
        as_in_the_rope = m.instruction == word and m.opcode == decode(word, 0)[0]
        if as_in_the_rope and not z & ~ADDRESS_MASK:
            _call(m.translation, m, z << 16 | place)


@inlined
def sample(m: Machine, place: int) -> None:
    """Note where a burst ended, unless that is translated already."""
    if not m.translated[place]:
        m.samples[m.sample_count] = place
        m.sample_count = (m.sample_count + 1) % SAMPLES
        if not m.sample_count:
            m.exits |= SAMPLES_FULL
