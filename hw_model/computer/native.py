"""The way into threaded and translated code."""

from hw_model.computer.decode import INSTRUCTION_MASK, decode
from hw_model.computer.memory import ADDRESS_MASK, cursor_at_z, next_place
from hw_model.computer.state import Machine, Z
from hw_model.jit import inlined
from hw_model.jit.native import ENTRY, call_address

_WORTH_A_CALL_CYCLES = 40


@inlined
def run_native(m: Machine, stride: int) -> int:
    """Run as far as it can, and give the cycles to interpret before the next try.

    That stride is 0, for one instruction, or grows from the last while the tries are of no use.
    """
    if m.translation:
        _run_translated(m, next_place(m))
        return 0 if m.translated[next_place(m)] else 2 * stride + 1
    (address, place), start = cursor_at_z(m), m.cycle
    call_address(m.threaded, m, address << 16 | place)
    return 0 if m.cycle - start >= _WORTH_A_CALL_CYCLES else 4 * stride + 8


@inlined
def _run_translated(m: Machine, place: int) -> None:
    """Run translated code, if it can begin with the next instruction."""
    if m.translated[place] == ENTRY:
        word, z = m.memory[place] & INSTRUCTION_MASK, m.memory[Z]
        as_in_the_rope = m.instruction == word and m.opcode == decode(word, 0)[0]
        if as_in_the_rope and not z & ~ADDRESS_MASK:
            call_address(m.translation, m, z << 16 | place)
