"""The choice of what runs next: a restart, a count, an interrupt or a burst of instructions.

A burst is the instructions that run without a break until the next timer event.
"""

from numpy import void
from numpy.typing import NDArray

from hw_model.computer.arithmetic import from_pattern, without_overflow
from hw_model.computer.channels import read_channel
from hw_model.computer.decode import Op
from hw_model.computer.idle import begin_idle_check, follow_loop
from hw_model.computer.instructions import execute
from hw_model.computer.interrupts import (
    interrupt_waits,
    may_interrupt,
    restart,
    serve_interrupt,
    set_next_instruction,
)
from hw_model.computer.memory import cursor_at_z, next_place, write_register
from hw_model.computer.native import run_native
from hw_model.computer.observer import (
    after_count,
    after_instruction,
    before_instruction,
    stops_at_breakpoint,
)
from hw_model.computer.state import REGISTER, SAMPLES_FULL, WAKING, Machine
from hw_model.computer.timing import advance_timers, serve_count, ticks_by
from hw_model.jit import forbid_jump_tables, inlined_early, jit, unlikely
from hw_model.jit.native import sample


@jit(_nrt=False, error_model="numpy", nogil=True)
def run(machine: NDArray[void], until_cycle: int) -> tuple[int, int]:
    """Run to the cycle or an exit; return the exits and the number of rows in the log."""
    m: Machine = machine[0]
    forbid_jump_tables()
    m.exits = m.log_length = 0
    while True:
        due = advance_timers(m)
        if m.exits or m.cycle >= until_cycle:
            return m.exits, m.log_length
        interruptible = m.opcode > Op.EXTEND  # RELINT, INHINT and EXTEND are not
        if m.alarms:
            restart(m)
        elif interruptible and m.waiting_queues:
            serve_count(m)
            after_count(m)
        elif interruptible and interrupt_waits(m) and may_interrupt(m):
            serve_interrupt(m)
        elif not (m.debugging and stops_at_breakpoint(m)):
            request_waits = m.waiting_queues or interrupt_waits(m)
            _run_burst(m, 0 if request_waits else min(due, until_cycle))


@inlined_early
def _run_burst(m: Machine, burst_end: int) -> None:
    """Run at least one instruction, and go on to `burst_end` unless one ends the burst sooner."""
    observed = m.tracing | m.profiling | m.debugging
    translates = m.translates != 0 and not observed | m.watching and burst_end != 0
    may_idle = m.skips_idle != 0 and not m.tracing | m.debugging and begin_idle_check(m)
    m.burst_end, stride = burst_end, 0
    while True:
        # The interpreter runs to the burst's end, unless each instruction must be looked at.
        m.next_check = 0 if observed or may_idle else m.burst_end
        if translates and m.threaded | m.translation and not may_idle:
            stride = run_native(m, stride)
            if m.cycle >= m.burst_end:
                break
            m.next_check = min(m.cycle + stride, m.burst_end)
        instruction, at = (m.opcode, m.instruction), cursor_at_z(m)
        if m.profiling:
            before_instruction(m, at[1] - 1)
        opcode, start = m.opcode, m.cycle
        cycle, instructions, seen = start, m.instructions, m.opcodes_seen
        while True:  # The hot loop: its one test serves for timers, alarms and observers alike.
            seen |= 1 << instruction[0]
            (instruction, at), cycle = execute(m, instruction, at, cycle)
            instructions += 1
            if unlikely(cycle >= m.next_check):
                break
        set_next_instruction(m, instruction)
        m.cycle, m.instructions, m.opcodes_seen = cycle, instructions, seen
        if observed:
            after_instruction(m, opcode, cycle - start, at[1] - 1)
        may_idle = may_idle and follow_loop(m, opcode)
        if m.cycle >= m.burst_end:
            break
    if translates and not m.idled and sample(m, next_place(m)):
        m.exits |= SAMPLES_FULL


@jit(_nrt=False)
def wake(machine: NDArray[void]) -> None:
    """Leave standby. The alarms saw nothing of it, so each waits for its next window."""
    m: Machine = machine[0]
    m.in_standby, m.alarms, m.tick = False, WAKING, ticks_by(m.cycle)
    m.watchman_alarm = 0
    m.opcodes_seen, m.context_changed, m.newjob_touched = -1, True, True


@jit(_nrt=False)
def poke(machine: NDArray[void], place: int, word: int) -> None:
    m: Machine = machine[0]
    if m.flags[place] & REGISTER:
        write_register(m, place, word)
    else:
        m.memory[place] = word


@jit(_nrt=False)
def peek_channel(machine: NDArray[void], channel: int) -> int:
    m: Machine = machine[0]
    return without_overflow(m, read_channel(m, channel, m.cycle))


@jit(_nrt=False)
def set_input(machine: NDArray[void], channel: int, bits: int) -> None:
    m: Machine = machine[0]
    m.channels[channel] = from_pattern(m, bits)
