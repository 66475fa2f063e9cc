"""The trace, the profile and the debugger's stops. None of them changes what the machine does."""

import numpy as np

from hw_model.computer.decode import Op
from hw_model.computer.memory import ADDRESS_MASK, next_place
from hw_model.computer.state import (
    AT_BREAKPOINT,
    AT_INSTRUCTION,
    BB,
    BREAKPOINT,
    CALLER,
    CONTEXT_SWITCH,
    COUNT,
    FIRST_CALLEE,
    FIXED,
    MOST_CALLS,
    NO_SITE,
    ROUTINE,
    RUPT,
    SIBLING,
    START,
    STEP,
    A,
    L,
    Machine,
    Q,
    Z,
    end_burst,
    log,
    return_to_host,
)
from hw_model.jit import called, inlined, unlikely


@inlined
def before_instruction(m: Machine, place: int) -> None:
    """Note whose cycles the coming instruction's are."""
    # One in erasable memory, as the second cycle of a return is, goes to the one before it.
    if place >= FIXED:
        m.charged_address = place - FIXED
        address = np.uint64(place - FIXED)
        m.executions[address] += m.weight
        routine = m.routines[address]
        if routine:
            if unlikely(routine != m.routines[np.uint64(m.call_site)]):
                _follow_call(m, routine)
            m.call_site = place - FIXED


@called
def _follow_call(m: Machine, routine: int) -> None:
    """Without recursion, a routine that is under way is returned to, and any other is called."""
    call = m.call
    while call and m.calls[call, ROUTINE] != routine:
        call = m.calls[call, CALLER]
    if not call:
        call = first = m.calls[m.call, FIRST_CALLEE]
        while call and m.calls[call, ROUTINE] != routine:
            call = m.calls[call, SIBLING]
        if not call and m.call_count < MOST_CALLS:
            call = m.calls[m.call, FIRST_CALLEE] = m.call_count
            m.calls[call, CALLER], m.calls[call, ROUTINE] = m.call, routine
            m.calls[call, SIBLING] = first
            m.call_count += 1
    if call:
        m.call = call


@inlined
def after_instruction(m: Machine, opcode: int, cycles: int, following_place: int) -> None:
    if m.profiling:
        if unlikely(m.weighted_instructions):
            cycles *= m.weight
            m.weighted_instructions -= 1
            if not m.weighted_instructions:
                m.weight = 1
        m.address_cycles[np.uint64(m.charged_address)] += cycles
        m.site_cycles[np.uint64(m.call_site)] += cycles
        m.call_cycles[np.uint64(m.call)] += cycles
        if unlikely(opcode == Op.RESUME):
            m.call_site, m.call = m.interrupted_site, m.interrupted_call
    if unlikely(m.tracing):
        _trace(m, STEP)
    if unlikely(m.debugging):
        if m.instructions == m.stop_instruction:
            return_to_host(m, AT_INSTRUCTION)
        elif m.flags[following_place] & BREAKPOINT:
            end_burst(m)


@inlined
def stops_at_breakpoint(m: Machine) -> bool:
    """Whether the instruction that is about to run has a breakpoint that is yet to be reported."""
    place = next_place(m)
    if not m.flags[place] & BREAKPOINT or (
        m.instructions == m.passed_instruction and place == m.passed_place
    ):
        return False
    return_to_host(m, AT_BREAKPOINT)
    return True


@inlined
def after_count(m: Machine) -> None:
    if m.profiling:
        m.counter_cycles += 1
    if m.tracing:
        _trace(m, COUNT)


@called
def after_entry(m: Machine, number: int, cycles: int) -> None:
    """After the entry to an interrupt, or to a restart, whose number is 0."""
    if m.profiling:
        m.entry_cycles[number] += cycles
        m.interrupted_site, m.interrupted_call = m.call_site, m.call
        m.call_site, m.call = NO_SITE, 0
    if m.logs_interrupts:
        log(m, CONTEXT_SWITCH, m.cycle - cycles, START + 4 * number, 0)
    if m.tracing and number:
        _trace(m, RUPT)


@called
def _trace(m: Machine, event: int) -> None:
    row = m.log[m.log_length]
    row[4], row[5], row[6] = m.memory[L], m.memory[Q], m.memory[BB]
    log(m, event, m.cycle, m.memory[Z] - 1 & ADDRESS_MASK, m.memory[A])
