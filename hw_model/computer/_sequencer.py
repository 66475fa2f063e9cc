"""The choice of what runs next: a restart, a count, an interrupt or a burst of orders."""

from numpy import void
from numpy.typing import NDArray

from hw_model.computer._arithmetic import corrected, from_pattern
from hw_model.computer._channels import read_channel
from hw_model.computer._decode import Op
from hw_model.computer._hints import forbid_jump_tables, rarely
from hw_model.computer._idle import follow_loop, mark_loop
from hw_model.computer._interrupts import (
    hold,
    interrupt_waits,
    may_interrupt,
    restart,
    serve_interrupt,
)
from hw_model.computer._memory import cursor_at_z, write_register
from hw_model.computer._observer import after_count, after_order, before_order, stops_at_breakpoint
from hw_model.computer._orders import execute
from hw_model.computer._state import REGISTER, WAKING, Machine, pasted
from hw_model.computer._timing import keep_time, serve_count, ticks_by
from hw_model.jit import jit


@jit(_nrt=False, error_model="numpy", nogil=True)
def run(machine: NDArray[void], until_cycle: int) -> tuple[int, int]:
    """Run to the cycle or an exit; return the exits and the number of rows in the log."""
    m: Machine = machine[0]
    forbid_jump_tables()
    m.exits = m.log_length = 0
    while True:
        due = keep_time(m)
        if m.exits or m.cycle >= until_cycle:
            return m.exits, m.log_length
        yields = m.opcode > Op.EXTEND  # RELINT, INHINT and EXTEND never do
        if m.alarms:
            restart(m)
        elif yields and m.waiting_lanes:
            serve_count(m)
            after_count(m)
        elif yields and interrupt_waits(m) and may_interrupt(m):
            serve_interrupt(m)
        elif not (m.debugging and stops_at_breakpoint(m)):
            pressed = m.waiting_lanes or interrupt_waits(m)
            _run_burst(m, 0 if pressed else min(due, until_cycle))


@pasted
def _run_burst(m: Machine, horizon: int) -> None:
    """Run at least one order, and go on to the horizon unless one of them ends the burst."""
    observed = m.tracing | m.profiling | m.debugging
    may_idle = m.skips_idle != 0 and not m.tracing | m.debugging
    if may_idle:
        mark_loop(m)
    m.horizon, m.attention = horizon, 0 if observed or may_idle else horizon
    order, at = (m.opcode, m.order), cursor_at_z(m)
    while True:
        if m.profiling:
            before_order(m, at[1] - 1)
        opcode, start = m.opcode, m.cycle
        cycle, orders, seen = start, m.orders, m.opcodes_seen
        while True:  # The hot loop: its one test serves for timers, alarms and observers alike.
            seen |= 1 << order[0]
            (order, at), cycle = execute(m, order, at, cycle)
            orders += 1
            if rarely(cycle >= m.attention):
                break
        hold(m, order)
        m.cycle, m.orders, m.opcodes_seen = cycle, orders, seen
        if observed:
            after_order(m, opcode, cycle - start, at[1] - 1)
        if may_idle and not follow_loop(m, opcode):
            may_idle, m.attention = False, 0 if observed else m.horizon
        if m.cycle >= m.horizon:
            return


@jit(_nrt=False)
def wake(machine: NDArray[void]) -> None:
    """Leave standby. The alarms saw nothing of it, so each waits for its next window."""
    m: Machine = machine[0]
    m.in_standby, m.alarms, m.tick = False, WAKING, ticks_by(m.cycle)
    m.opcodes_seen, m.context_changed, m.newjob_touched = -1, True, True


@jit(_nrt=False)
def poke(machine: NDArray[void], place: int, word: int) -> None:
    m: Machine = machine[0]
    if m.traps[place] & REGISTER:
        write_register(m, place, word)
    else:
        m.memory[place] = word


@jit(_nrt=False)
def peek_channel(machine: NDArray[void], channel: int) -> int:
    m: Machine = machine[0]
    return corrected(m, read_channel(m, channel, m.cycle))


@jit(_nrt=False)
def set_input(machine: NDArray[void], channel: int, bits: int) -> None:
    m: Machine = machine[0]
    m.channels[channel] = from_pattern(m, bits)
