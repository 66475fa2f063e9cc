"""Entering and leaving interrupts, and restarts."""

from hw_model.computer.arithmetic import from_pattern, has_overflow
from hw_model.computer.channels import ALARM_CHANNEL, latch
from hw_model.computer.decode import EXTRACODES, INSTRUCTION_MASK, Instruction, decode
from hw_model.computer.memory import jump
from hw_model.computer.observer import after_entry
from hw_model.computer.state import (
    AT_RESTART,
    BRUPT,
    CONTEXT_SWITCH,
    HARDWARE_ALARMS,
    KEPT_RESTARTS,
    START,
    WAKING,
    ZRUPT,
    A,
    Machine,
    Q,
    Z,
    end_burst,
    log,
    return_to_host,
)
from hw_model.jit import called, inlined, lowest_bit

ENTRY_CYCLES = 3
RESUME_CYCLES = 2
_RESTART_CYCLES = 2
_CLEARED_CHANNELS = (0o5, 0o6, 0o10, 0o11, 0o12, 0o13, 0o14)


@inlined
def set_next_instruction(m: Machine, instruction: Instruction) -> None:
    """Keep the instruction as the next one."""
    m.opcode, m.instruction = instruction[0], instruction[1] & INSTRUCTION_MASK


@inlined
def interrupt_waits(m: Machine) -> bool:
    """Whether an interrupt is kept out by nothing that lasts longer than an instruction or so."""
    return m.requests != 0 and not m.inhibited and not m.in_interrupt


@inlined
def may_interrupt(m: Machine) -> bool:
    return not EXTRACODES >> m.opcode & 1 and not has_overflow(m, m.memory[A])


@called
def enter(m: Machine, instruction: Instruction) -> Instruction:
    """Save the instruction, and jump to the lowest waiting interrupt, or else to address 0."""
    m.memory[ZRUPT] = m.memory[Z]
    m.memory[BRUPT] = from_pattern(m, instruction[1] & INSTRUCTION_MASK)
    m.context_changed |= not m.in_interrupt
    m.in_interrupt = True
    vector = START + 4 * lowest_bit(m.requests) if m.requests else 0
    m.requests &= m.requests - 1
    return jump(m, vector)[0]


@inlined
def serve_interrupt(m: Machine) -> None:
    number = lowest_bit(m.requests)
    set_next_instruction(m, enter(m, (m.opcode, m.instruction)))
    m.cycle += ENTRY_CYCLES
    after_entry(m, number, ENTRY_CYCLES)


@called
def resume(m: Machine, cycle: int) -> Instruction:
    """End the interrupt and return the instruction that it set aside."""
    m.context_changed |= m.in_interrupt
    m.in_interrupt = False
    m.memory[Z] = m.memory[ZRUPT]  # All of it: the upper bits last until the next fetch.
    if m.requests:
        end_burst(m)
    if m.logs_interrupts:
        log(m, CONTEXT_SWITCH, cycle + RESUME_CYCLES, 0, 0)
    return decode(m.memory[BRUPT], 0)


@called
def restart(m: Machine) -> None:
    """Start again at 04000, for the causes in `alarms`."""
    if m.alarms != WAKING:
        if m.restart_count < KEPT_RESTARTS:
            m.restarts[m.restart_count, 0] = m.cycle
            m.restarts[m.restart_count, 1] = m.alarms & -m.alarms
        m.restart_count += 1
        if m.stops_at_restart:
            return_to_host(m, AT_RESTART)
    m.channels[ALARM_CHANNEL] |= m.alarms & HARDWARE_ALARMS
    for channel in _CLEARED_CHANNELS:
        latch(m, channel, 0, m.cycle)
    m.context_changed |= m.in_interrupt
    m.alarms = m.requests = m.inhibited = m.in_interrupt = 0
    m.memory[Q] = m.memory[Z]
    set_next_instruction(m, jump(m, START)[0])
    m.cycle += _RESTART_CYCLES
    after_entry(m, 0, _RESTART_CYCLES)
