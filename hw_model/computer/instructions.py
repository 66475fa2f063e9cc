"""The instruction set, in families that treat their operand alike.

Each takes the cursor, which stands where Z points, and the cycle at which its instruction begins.
It returns what it fetched and the cycle at which it ends.

The translator runs this source too. There `unlikely` leaves a case to the interpreter, and any
other test of a word doubles the code that follows, so arithmetic avoids branches.
"""

from hw_model.computer.arithmetic import (
    MINUS_ZERO,
    add,
    diminished,
    divide,
    divisor_in_register,
    has_overflow,
    magnitude,
    modular_difference,
    multiply,
    overflow,
    without_overflow,
)
from hw_model.computer.channels import CHANNEL_CYCLES, read_channel, write_channel
from hw_model.computer.decode import EXTENDED, Instruction, Op, decode
from hw_model.computer.interrupts import ENTRY_CYCLES, RESUME_CYCLES, enter, resume
from hw_model.computer.memory import (
    ADDRESS_MASK,
    ERASABLE_MASK,
    Cursor,
    Fetched,
    cursor_at,
    cursor_at_z,
    fetch,
    fetch_indexed,
    jump,
    locate,
    read,
    read_and_edit,
    write,
)
from hw_model.computer.state import A, L, Machine, Q, Z, end_burst
from hw_model.jit import inlined, inlined_early, unlikely

_CHANNEL_MASK = 0o777

_Outcome = tuple[Fetched, int]


@inlined_early
def execute(m: Machine, instruction: Instruction, at: Cursor, cycle: int) -> _Outcome:
    op, k = instruction[0], instruction[1] & ADDRESS_MASK
    if op < Op.TS:
        if op < Op.CA:
            return _branch(m, op, k, at, cycle)
        return _load(m, op, k, at, cycle)
    if op < Op.DXCH:
        return _store(m, op, k & ERASABLE_MASK, at, cycle)
    if op < Op.MASK:
        return _store_pair(m, op, k & ERASABLE_MASK, at, cycle)
    if op < Op.READ:
        return _mask_multiply_or_divide(m, op, k, at, cycle)
    if op < Op.RESUME:
        return _use_channel(m, op, k & _CHANNEL_MASK, at, cycle)
    if op == Op.RESUME:
        instruction, cycles = resume(m, cycle), RESUME_CYCLES
    else:
        instruction, cycles = enter(m, instruction), ENTRY_CYCLES
    return (instruction, cursor_at_z(m)), cycle + cycles


@inlined
def _branch(m: Machine, op: int, k: int, at: Cursor, cycle: int) -> _Outcome:
    r = m.memory
    if op < Op.TC:
        if unlikely(op != Op.EXTEND):
            m.inhibited = op == Op.INHINT
            if m.requests:
                end_burst(m)
            return fetch(m, at), cycle + 1
        instruction, at = fetch(m, at)
        return (decode(instruction[1], EXTENDED), at), cycle + 1
    if op == Op.TC:
        return_address = r[Z]
        fetched = jump(m, k)
        r[Q] = return_address
        return fetched, cycle + 1
    if op == Op.TCF or not magnitude(r[A]) or (op == Op.BZMF and r[A] < 0):
        return jump(m, k), cycle + 1
    return fetch(m, at), cycle + 2


@inlined
def _load(m: Machine, op: int, k: int, at: Cursor, cycle: int) -> _Outcome:
    """The instructions that write their operand back, and so edit 020-023 again."""
    r, x = m.memory, read_and_edit(m, k)
    if op < Op.INDEX:
        if op == Op.CA:
            r[A] = x
        elif op == Op.CS:
            r[A] = ~x
        else:
            r[A] = add(m, r[A], x if op == Op.AD else ~x)
        return fetch(m, at), cycle + 2
    if op < Op.DCA:
        return fetch_indexed(m, at, x, EXTENDED if op == Op.XINDEX else 0), cycle + 2
    if op < Op.CCS:
        sign = MINUS_ZERO if op == Op.DCS else 0
        r[L] = without_overflow(m, x ^ sign)
        r[A] = read_and_edit(m, k - 1 & ADDRESS_MASK) ^ sign
        return fetch(m, at), cycle + 3
    if unlikely(op == Op.MSU):
        r[A] = modular_difference(m, r[A], x)
        return fetch(m, at), cycle + 2
    r[A] = max(magnitude(x) - 1, 0)
    # Branches, not arithmetic, so that the host can guess the skip and run ahead.
    if x == 0:
        return jump(m, at[0] + 1), cycle + 2
    if x == MINUS_ZERO:
        return jump(m, at[0] + 3), cycle + 2
    if x < 0:
        return jump(m, at[0] + 2), cycle + 2
    return fetch(m, at), cycle + 2


@inlined
def _store(m: Machine, op: int, e: int, at: Cursor, cycle: int) -> _Outcome:
    r, place = m.memory, locate(m, e)
    x = r[place]
    if op == Op.TS:
        word = r[A]
        if has_overflow(m, word):
            r[A], r[Z] = overflow(m, word), at[0] + 1
            at = cursor_at(m, r[Z])
    elif op < Op.ADS:
        if op == Op.XCH:
            word, r[A] = r[A], x
        elif op == Op.QXCH:
            word, r[Q] = r[Q], x
        else:
            word, r[L] = r[L], without_overflow(m, x)
    elif op == Op.ADS:
        word = r[A] = add(m, x, r[A])
    elif op == Op.DIM:
        word = diminished(m, x)
    else:
        word = add(m, x, 1 if op == Op.INCR else 1 ^ x >> 63)
    if write(m, place, word):
        at = cursor_at(m, r[Z])
    return fetch(m, at), cycle + 2


@inlined
def _store_pair(m: Machine, op: int, e: int, at: Cursor, cycle: int) -> _Outcome:
    """The low word goes first, which shows when the pair is made of registers."""
    r, low_place = m.memory, locate(m, e)
    if op == Op.DXCH:
        low, r[L] = r[L], without_overflow(m, r[low_place])
    else:
        low = add(m, r[low_place], r[L])
    moved = write(m, low_place, low)
    high_place = locate(m, e - 1 & ERASABLE_MASK)
    if op == Op.DXCH:
        high, r[A] = r[A], r[high_place]
    else:
        high = add(m, add(m, r[A], overflow(m, low)), r[high_place])
    if write(m, high_place, high) or moved:
        at = cursor_at(m, r[Z])
    if op == Op.DAS and low_place != L:
        r[A], r[L] = overflow(m, high), 0
    return fetch(m, at), cycle + 3


@inlined
def _mask_multiply_or_divide(m: Machine, op: int, k: int, at: Cursor, cycle: int) -> _Outcome:
    """The instructions that leave their operand alone."""
    r, place = m.memory, locate(m, k)
    x = read(m, place)
    if op == Op.MASK:
        r[A] &= x
        cycles = 2
    elif op == Op.MP:
        r[A], r[L] = multiply(m, r[A], x)
        cycles = m.multiply_cycles
    else:
        if unlikely(place <= Z):
            x = divisor_in_register(m, place)
        r[A], r[L] = divide(m, r[A], r[L], x)
        cycles = m.divide_cycles
    return fetch(m, at), cycle + cycles


@inlined
def _use_channel(m: Machine, op: int, channel: int, at: Cursor, cycle: int) -> _Outcome:
    r = m.memory
    if op != Op.WRITE:
        word = read_channel(m, channel, cycle)
        if op == Op.READ:
            r[A] = word
        elif op == Op.RXOR:
            r[A] ^= word
        elif op in (Op.RAND, Op.WAND):
            r[A] &= word
        else:
            r[A] |= word
    if op >= Op.WRITE:
        write_channel(m, channel, r[A], cycle)
        at = cursor_at(m, at[0])  # Channel 7 switches banks.
    return fetch(m, at), cycle + CHANNEL_CYCLES
