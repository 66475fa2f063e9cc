"""Banks, registers and the fetch. Plain words take the short way; `traps` marks the others."""

from hw_model.computer._arithmetic import add, corrected, from_pattern  # hw_model.jit
from hw_model.computer._decode import ORDER_MASK, decode
from hw_model.computer._state import (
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
    PARITY,
    REGISTER,
    SR,
    WATCHED,
    WATCHMAN,
    A,
    Machine,
    Q,
    Z,
    called,
    hand_back,
    inlined,
    raise_alarm,
)

ADDRESS_MASK = 0o7777
SUPERBANK_CHANNEL = 7
_SUPERBANK_BIT = 0o100


@inlined
def locate(m: Machine, address: int) -> int:
    """The place of a 12-bit address, under the banks now selected."""
    place: int = m.pages[address >> 8] ^ address
    return place


@inlined
def next_place(m: Machine) -> int:
    """The place of the order that runs next."""
    return locate(m, m.memory[Z] - 1 & ADDRESS_MASK)


@inlined
def select_banks(m: Machine, bb: int) -> None:
    """Set BB, and with it EB, FB and the pages that they switch."""
    erasable, fixed = bb & 7, bb >> 10 & 0o37
    m.memory[EB] = erasable << 8
    m.memory[FB] = from_pattern(m, fixed << 10)
    m.memory[BB] = m.memory[FB] | erasable
    if fixed >= 0o30 and m.channels[SUPERBANK_CHANNEL] & _SUPERBANK_BIT:
        fixed += 0o10
    m.pages[3] = erasable << 8 ^ 0o1400
    m.pages[4] = m.pages[5] = m.pages[6] = m.pages[7] = FIXED + (fixed << 10) ^ 0o2000


@inlined
def read(m: Machine, place: int) -> int:
    if m.traps[place] & (WATCHMAN | BAD_PARITY):
        if m.traps[place] & WATCHMAN:
            m.newjob_touched = True
        else:
            raise_alarm(m, PARITY)
    word: int = m.memory[place]
    return word


@inlined
def read_and_edit(m: Machine, address: int) -> int:
    """Read as the orders do that write their operand back, which edits 020-023 again."""
    place = locate(m, address)
    word: int = m.memory[place]
    if m.traps[place] & (WATCHMAN | BAD_PARITY | EDITED):
        if m.traps[place] & EDITED:
            write_trapped(m, place, word)
        else:
            read(m, place)
    return word


@inlined
def write(m: Machine, place: int, word: int) -> None:
    if m.traps[place]:
        write_trapped(m, place, word)
    else:
        m.memory[place] = corrected(m, word)


@inlined
def exchange(m: Machine, place: int, word: int) -> int:
    """Write the word and return the one that was there."""
    old: int = m.memory[place]
    write(m, place, word)
    return old


@called
def write_trapped(m: Machine, place: int, word: int) -> None:
    traps = m.traps[place]
    if traps & WATCHED:
        m.watched_place = place
        hand_back(m, AT_WATCHPOINT)
    if traps & WATCHMAN:
        m.newjob_touched = True
    if traps & REGISTER:
        write_register(m, place, word)
    elif traps & EDITED:
        m.memory[place] = _edited(m, place, corrected(m, word))
    elif not traps & ABSENT:
        m.memory[place] = corrected(m, word)


@inlined
def write_register(m: Machine, register: int, word: int) -> None:
    if register == A or register == Q:  # noqa: SIM109 (numba compiles `in` to a loop)
        m.memory[register] = word
    elif register == Z:
        m.memory[Z] = word & ADDRESS_MASK
    elif register == EB:
        select_banks(m, m.memory[FB] | word >> 8 & 7)
    elif register == FB:
        select_banks(m, corrected(m, word) & ~7 | m.memory[BB] & 7)
    elif register == BB:
        select_banks(m, corrected(m, word))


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
def fetch(m: Machine, address: int) -> int:
    """The decoded order at an address, leaving Z one past it."""
    place = locate(m, address)
    order: int = m.decoded[place] or decode(corrected(m, read(m, place)) & ORDER_MASK)
    m.memory[Z] = address + 1 & ADDRESS_MASK
    return order


@inlined
def fetch_indexed(m: Machine, index: int, extended: int) -> int:
    """The next order with an index added."""
    address = m.memory[Z] & ADDRESS_MASK
    word = corrected(m, add(m, read(m, locate(m, address)), index))
    m.memory[Z] = address + 1 & ADDRESS_MASK
    return decode(word & ORDER_MASK | extended)
