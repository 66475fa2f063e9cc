"""The trace, the profile and the debugger's stops. None of them changes what the machine does."""

import numpy as np

from hw_model.computer._decode import Op
from hw_model.computer._hints import rarely
from hw_model.computer._memory import ADDRESS_MASK, next_place
from hw_model.computer._state import (
    AT_BREAKPOINT,
    AT_ORDER,
    BB,
    BREAKPOINT,
    CONTEXT_SWITCH,
    COUNT,
    FIXED,
    NO_SITE,
    RUPT,
    START,
    STEP,
    ZRUPT,
    A,
    L,
    Machine,
    Q,
    Z,
    called,
    end_burst,
    hand_back,
    inlined,
    log,
)

_FIXED_FIXED_PAIR = 1
"""Banks 2 and 3, as a physical address shifted right by 11."""


@inlined
def before_order(m: Machine, place: int) -> None:
    """Note whose cycles the coming order's are."""
    # An order in erasable memory, as the second cycle of a return is, goes to the one before it.
    if place >= FIXED:
        m.charged_address = address = place - FIXED
        m.executions[address] += 1
        if address >> 11 != _FIXED_FIXED_PAIR:
            m.call_site = address


@inlined
def after_order(m: Machine, opcode: int, cycles: int, following_place: int) -> None:
    if m.profiling:
        m.address_cycles[np.uint64(m.charged_address)] += cycles
        if m.charged_address >> 11 == _FIXED_FIXED_PAIR:
            m.callee_cycles[np.uint64(m.call_site)] += cycles
        if rarely(opcode == Op.RESUME):
            # Found by address, so that it holds when an executive resumes another job.
            m.call_site = m.interrupted_sites[m.memory[Z] & ADDRESS_MASK]
    if rarely(m.tracing):
        _trace(m, STEP)
    if rarely(m.debugging):
        if m.orders == m.stop_order:
            hand_back(m, AT_ORDER)
        elif m.traps[following_place] & BREAKPOINT:
            end_burst(m)


@inlined
def stops_at_breakpoint(m: Machine) -> bool:
    """Whether the order that is about to run has a breakpoint that is yet to be reported."""
    place = next_place(m)
    if not m.traps[place] & BREAKPOINT or (m.orders == m.passed_order and place == m.passed_place):
        return False
    hand_back(m, AT_BREAKPOINT)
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
        m.interrupted_sites[m.memory[ZRUPT] & ADDRESS_MASK] = m.call_site
        m.call_site = NO_SITE
    if m.logs_interrupts:
        log(m, CONTEXT_SWITCH, m.cycle - cycles, START + 4 * number, 0)
    if m.tracing and number:
        _trace(m, RUPT)


@called
def _trace(m: Machine, event: int) -> None:
    row = m.log[m.log_length]
    row[4], row[5], row[6] = m.memory[L], m.memory[Q], m.memory[BB]
    log(m, event, m.cycle, m.memory[Z] - 1 & ADDRESS_MASK, m.memory[A])
