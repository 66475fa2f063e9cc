"""Banks, registers and the fetch. Plain words take the short way; `flags` marks the others."""

import numpy as np

from hw_model.computer.arithmetic import add, from_pattern, without_overflow
from hw_model.computer.decode import Instruction, decode, decode_indexed
from hw_model.computer.state import (
    ABSENT,
    AT_WATCHPOINT,
    BAD_PARITY,
    BB,
    CYL,
    CYR,
    EB,
    EDITED,
    FB,
    FIXED,
    NEWJOB,
    PARITY,
    REGISTER,
    SR,
    WATCHED,
    WATCHMAN,
    Machine,
    Z,
    raise_alarm,
    return_to_host,
)
from hw_model.jit import inlined, unlikely

ADDRESS_MASK = 0o7777
ERASABLE_MASK = 0o1777
SUPERBANK_CHANNEL = 7
_SUPERBANK_BIT = 0o100
FB_MASK = 0o76000

Cursor = tuple[int, int]
"""An address and its place, so that instructions in sequence need no look at the banks."""
Fetched = tuple[Instruction, Cursor]


@inlined
def locate(m: Machine, address: int) -> int:
    """The place of a 12-bit address, under the banks now selected."""
    place: int = m.pages[address >> 8 & 15] ^ address & ADDRESS_MASK
    return place


@inlined
def next_place(m: Machine) -> int:
    """The place of the instruction that runs next."""
    return locate(m, m.memory[Z] - 1 & ADDRESS_MASK)


@inlined
def select_banks(m: Machine, erasable_bank: int, fb: int) -> None:
    """Set EB, FB and BB, and the pages that they switch."""
    m.memory[EB] = erasable_bank << 8
    m.memory[FB] = fb & m.fb_bits
    m.memory[BB] = m.memory[FB] | erasable_bank
    m.pages[3] = erasable_bank << 8 ^ 0o1400
    map_fixed_bank(m)


@inlined
def map_fixed_bank(m: Machine) -> None:
    fb = m.memory[FB] & FB_MASK
    if fb >= 0o30 << 10 and m.channels[SUPERBANK_CHANNEL] & _SUPERBANK_BIT:
        fb += 0o10 << 10
    m.pages[4] = m.pages[5] = m.pages[6] = m.pages[7] = FIXED + fb ^ 0o2000


@inlined
def read(m: Machine, place: int) -> int:
    if unlikely(m.flags[place] & (WATCHMAN | BAD_PARITY)):
        _check_read(m, place)
    word: int = m.memory[place]
    return word


@inlined
def read_and_edit(m: Machine, address: int) -> int:
    """Read as the instructions do that write their operand back."""
    place = locate(m, address)
    word: int = m.memory[place]
    if unlikely(m.flags[place] & (WATCHMAN | BAD_PARITY | EDITED)):
        if m.flags[place] & EDITED:
            m.memory[place] = _edited(m, place, word)
        else:
            _check_read(m, place)
    return word


@inlined
def _check_read(m: Machine, place: int) -> None:
    if place == NEWJOB:
        m.newjob_touched = True
    else:
        raise_alarm(m, PARITY)


@inlined
def write(m: Machine, place: int, word: int) -> bool:
    """Store a word in erasable memory; true if that may have changed Z or the banks."""
    kept, flags = m.kept_bits[place], m.flags[place]
    word = word & kept | word >> 63 & ~kept
    if unlikely(flags):
        if unlikely(flags & WATCHED):
            m.watched_place = place
            return_to_host(m, AT_WATCHPOINT)
        if flags & REGISTER:
            write_register(m, place, word)
            return True
        if flags & EDITED:
            word = _edited(m, place, word)
        elif flags & WATCHMAN:
            m.newjob_touched = True
        elif flags & ABSENT:
            word = 0
    m.memory[place] = word
    return False


@inlined
def write_register(m: Machine, register: int, word: int) -> None:
    if register == BB:
        select_banks(m, word & 7, word)
    elif register == FB:
        select_banks(m, m.memory[BB] & 7, word)
    elif register == EB:
        select_banks(m, word >> 8 & 7, m.memory[FB])
    elif register == Z:
        m.memory[Z] = word & ADDRESS_MASK


@inlined
def _edited(m: Machine, register: int, word: int) -> int:
    if register == CYR:
        return from_pattern(m, word >> 1 & m.magnitude | word << m.magnitude_bits)
    if register == SR:
        return word >> 1
    if register == CYL:
        return from_pattern(m, word << 1 | word >> 63 & 1)
    return word >> 7 & 0o177


@inlined
def cursor_at(m: Machine, address: int) -> Cursor:
    return address & ADDRESS_MASK, locate(m, address)


@inlined
def cursor_at_z(m: Machine) -> Cursor:
    """The cursor as the fetch of the next instruction left it."""
    return (m.memory[Z] - 1 & ADDRESS_MASK) + 1, next_place(m) + 1


@inlined
def fetch(m: Machine, at: Cursor) -> Fetched:
    """The instruction at the cursor, and the cursor one past it, as Z now is."""
    address, place = at
    instruction = m.opcodes[np.uint64(place)] + 0, m.rope_instructions[np.uint64(place)] + 0
    if unlikely(instruction[0] == 0):
        # Erasable, unwired, or at the start of a bank, where the cursor may have strayed.
        address, place = cursor_at(m, address)
        instruction = decode(without_overflow(m, read(m, place)), 0)
    m.memory[Z] = address + 1
    return instruction, (address + 1, place + 1)


@inlined
def fetch_indexed(m: Machine, at: Cursor, index: int, extended: int) -> Fetched:
    address, place = cursor_at(m, at[0])
    word = without_overflow(m, add(m, read(m, place), index))
    m.memory[Z] = address + 1
    return decode_indexed(word, extended), (address + 1, place + 1)


@inlined
def jump(m: Machine, address: int) -> Fetched:
    return fetch(m, cursor_at(m, address))
