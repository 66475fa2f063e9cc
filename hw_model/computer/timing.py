"""What happens by the clock: the scaler, the counts that it and the devices ask for, the alarms."""

import numpy as np

from hw_model.computer.arithmetic import (
    MINUS_ONE,
    add,
    diminished,
    from_pattern,
    has_overflow,
    magnitude,
)
from hw_model.computer.decode import Op
from hw_model.computer.memory import write
from hw_model.computer.state import (
    CDUX,
    DOWNRUPT,
    NEVER,
    NIGHT_WATCHMAN,
    OPTX,
    RUPT_LOCK,
    T3RUPT,
    T4RUPT,
    T5RUPT,
    T6RUPT,
    TC_TRAP,
    TIME1,
    TIME2,
    TIME3,
    TIME4,
    TIME5,
    TIME6,
    Machine,
    raise_alarm,
)
from hw_model.jit import called, inlined, lowest_bit

TIME6_CHANNEL = 0o13
_TIME6_BIT = 0o40000

_JUMPS = 1 << Op.TC | 1 << Op.TCF
_LIKE_JUMPS = _JUMPS | 1 << Op.CS | 1 << Op.TS | 1 << Op.XCH | 1 << Op.DXCH
"""These raise the signal that the TC trap listens for, and real programs rely on it."""


@inlined
def ticks_by(cycle: int) -> int:
    """How often the scaler has ticked, at 3,200 a second."""
    return (3 * cycle + 6) // 80


@inlined
def advance_timers(m: Machine) -> int:
    """Do all that has fallen due, and return the cycle at which something next will."""
    while True:
        tick = _next_busy_tick(m)
        if 80 * tick > 3 * m.cycle + 6:  # `ticks_by`, with no wait for a division
            break
        m.tick = tick
        _request_timer_counts(m, tick)
        _check_alarms(m, tick)
    if m.pulse_due <= m.cycle:
        _release_pulses(m)
    if m.downlink_due <= m.cycle:
        m.downlink_due = NEVER
        m.requests |= 1 << DOWNRUPT
    tick_due = int(np.uint64(80 * tick - 4) // np.uint64(3))  # Unsigned, it needs no sign fix-up.
    due: int = min(tick_due, m.pulse_due, m.downlink_due)
    return due


@inlined
def _next_busy_tick(m: Machine) -> int:
    tick: int = m.tick
    if m.channels[TIME6_CHANNEL] & _TIME6_BIT:
        return tick + 1
    return (tick | (15 if tick & 16 else 7)) + 1  # 0, 8 and 16, mod 32


@inlined
def _request_timer_counts(m: Machine, tick: int) -> None:
    if tick & 1:
        _request_count(m, TIME6)
    elif tick % 32 == 0:
        _request_count(m, TIME5)
    elif tick % 32 == 8:
        _request_count(m, TIME4)
    elif tick % 32 == 16:
        _request_count(m, TIME1)
        _request_count(m, TIME3)


@inlined
def _check_alarms(m: Machine, tick: int) -> None:
    """Each alarm forgets what it has seen when its window opens, and judges when it closes."""
    if tick % 32 == 16:
        m.opcodes_seen = 0
    elif tick % 32 == 0:
        if not (m.opcodes_seen & _LIKE_JUMPS and m.opcodes_seen & ~_JUMPS):
            raise_alarm(m, TC_TRAP)
        if tick % 512 == 256:
            m.context_changed = False
        elif tick % 512 == 192 and not m.context_changed:
            raise_alarm(m, RUPT_LOCK)
        if tick % 4096 == 2048:
            m.newjob_touched = False
        elif tick % 4096 == 0:
            m.watchman_alarm = 0 if m.newjob_touched else NIGHT_WATCHMAN & m.enabled_alarms
            if m.watchman_alarm:
                raise_alarm(m, NIGHT_WATCHMAN)


@inlined
def _request_count(m: Machine, counter: int) -> None:
    _join_queue(m, 2 * (counter - TIME2))


@inlined
def _join_queue(m: Machine, queue: int) -> None:
    m.waiting_counts[queue] += 1
    m.waiting_queues |= 1 << queue


@called
def _release_pulses(m: Machine) -> None:
    """A train of n pulses divides its span into n parts, and sends one in the middle of each."""
    m.pulse_due = NEVER
    queues = m.train_queues
    while queues:
        queue = lowest_bit(queues)
        queues &= queues - 1
        halves, span = 2 * m.train_pulses[queue], m.train_span[queue]
        while m.train_due[queue] <= m.cycle:
            _join_queue(m, queue)
            m.train_sent[queue] += 1
            half = 2 * m.train_sent[queue] + 1
            # In two terms, since half × span may not fit 64 bits.
            offset = half * (span // halves) + half * (span % halves) // halves
            m.train_due[queue] = m.train_start[queue] + offset
            if half > halves:
                m.train_due[queue] = NEVER
                m.train_queues &= ~(1 << queue)
        m.pulse_due = min(m.pulse_due, m.train_due[queue])


@inlined
def serve_count(m: Machine) -> None:
    """Steal one cycle for the waiting count with the lowest address."""
    queue = lowest_bit(m.waiting_queues)
    m.waiting_counts[queue] -= 1
    if m.waiting_counts[queue] <= 0:
        m.waiting_queues &= ~(1 << queue)
    counter = TIME2 + queue // 2
    word = m.memory[counter]
    if CDUX <= counter <= OPTX:
        word = from_pattern(m, word - 1 if queue & 1 else word + 1)
    elif queue & 1:
        word = add(m, word, MINUS_ONE)
    elif counter == TIME6:
        if not magnitude(word):
            m.requests |= 1 << T6RUPT
            m.channels[TIME6_CHANNEL] &= m.magnitude & ~_TIME6_BIT
        word = diminished(m, word)
    else:
        word = add(m, word, 1)
        if has_overflow(m, word):
            _carry_from(m, counter)
    write(m, counter, word)
    m.cycle += 1


@inlined
def _carry_from(m: Machine, timer: int) -> None:
    if timer == TIME1:
        _request_count(m, TIME2)
    elif timer == TIME3:
        m.requests |= 1 << T3RUPT
    elif timer == TIME4:
        m.requests |= 1 << T4RUPT
    elif timer == TIME5:
        m.requests |= 1 << T5RUPT
