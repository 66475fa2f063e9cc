"""The trace, the profile and the debugger's stops. None of them changes what the machine does.

While one is on, the sequencer runs every cycle itself, so a burst has no test for them.
"""

from hw_model.jit import called, inlined
from hw_model.riscv.core.burst import access_bytes
from hw_model.riscv.core.decode import Op
from hw_model.riscv.core.memory_map import RAM
from hw_model.riscv.core.state import (
    AT_BREAKPOINT,
    AT_INSTRUCTION,
    AT_WATCHPOINT,
    BREAKPOINT,
    DISCARD,
    NONE,
    TRACE_ROW,
    WATCH_LOADS,
    WATCH_STORES,
    WORD,
    Machine,
    log,
    place_of,
)
from hw_model.riscv.core.traps import RETURN


@inlined
def stops_before(m: Machine) -> bool:
    """Whether to hand back to the debugger, with the instruction at pc about to leave."""
    if m.instructions == m.stop_instruction:
        m.exits |= AT_INSTRUCTION
    elif _marks(m, m.pc) & BREAKPOINT and m.instructions != m.passed_instruction:
        m.exits |= AT_BREAKPOINT
    else:
        return False
    m.passed_instruction, m.stop_instruction = m.instructions, NONE
    return True


@called
def after_leaving(m: Machine, op: int, rd: int, pc: int, bits: int, address: int) -> None:
    if m.trap_cycle != NONE and m.trap_cause != RETURN:
        trace(m, pc, bits, 0, m.trap_cause)
    else:
        trace(m, pc, bits, rd % DISCARD, NONE)
    if m.profiling and 2 * place_of(pc) < m.ram_bytes:
        m.charged_place = place_of(pc)
        m.executions[m.charged_place] += 1
    if m.debugging and Op.SB <= op <= Op.LW and m.trap_cycle == NONE:
        for byte in range(address, address + access_bytes(op)):
            if _marks(m, byte) & (WATCH_LOADS if op >= Op.LB else WATCH_STORES):
                m.watched_address = byte
                m.exits |= AT_WATCHPOINT
                break


@inlined
def charge_cycle(m: Machine) -> None:
    """A cycle is that of the instruction in the execute stage, or else of the last that left."""
    executing = m.due <= m.cycle and 2 * place_of(m.pc) < m.ram_bytes
    m.place_cycles[place_of(m.pc) if executing else m.charged_place] += 1


@called
def trace(m: Machine, pc: int, bits: int, rd: int, trap: int) -> None:
    if m.tracing:
        row = m.log[m.log_length]
        row[4], row[5], row[6] = rd, m.registers[rd] & WORD, trap
        log(m, TRACE_ROW, m.cycle, pc, bits)


@inlined
def _marks(m: Machine, address: int) -> int:
    offset = address - RAM & WORD
    return int(m.marks[offset]) if offset < m.ram_bytes else 0
