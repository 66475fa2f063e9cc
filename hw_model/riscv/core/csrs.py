"""The control and status registers."""

from hw_model.jit import called, inlined
from hw_model.riscv.core.state import NONE, WORD, Machine

MIE, MPIE = 0x08, 0x80
"""Bits of mstatus."""

_MSTATUS, _MISA, _MIE, _MTVEC, _MSTATUSH, _MCOUNTINHIBIT = 0x300, 0x301, 0x304, 0x305, 0x310, 0x320
_MSCRATCH, _MEPC, _MCAUSE, _MTVAL, _MIP = range(0x340, 0x345)
_MCYCLE, _MINSTRET, _HIGH_HALF, _READ_ONLY_COPY = 0xB00, 0xB02, 0x80, 0x100
_FIRST_READ_ONLY, _MARCHID = 0xC00, 0xF12
_REPLACE, _SET = 1, 2


@called
def access_csr(m: Machine, bits: int) -> int:
    """Do the CSR instruction that leaves in this cycle. Gives what it reads, or NONE if illegal."""
    number, action, source = bits >> 20, bits >> 12 & 3, bits >> 15 & 31
    writes = action == _REPLACE or source != 0
    _count(m, 0)
    old = _read(m, number)
    if old == NONE or (writes and number >= _FIRST_READ_ONLY):
        return NONE
    if writes:
        value = source if bits & 0x4000 else m.registers[source] & WORD
        _count(m, 1)  # The counters step before the write takes effect.
        if action != _REPLACE:
            value = old | value if action == _SET else old & ~value
        _write(m, number, value)
    return old


@inlined
def _count(m: Machine, step: int) -> None:
    """Bring the counters to the start of this cycle, or with a step of 1 to its end."""
    cycle, retired = m.cycle + step, m.instructions + m.retired_excess + step
    if not m.mcountinhibit & 1:
        m.mcycle += cycle - m.counted_cycle
    if not m.mcountinhibit & 4:
        m.minstret += retired - m.counted_retired
    m.counted_cycle, m.counted_retired = cycle, retired


@inlined
def _read(m: Machine, number: int) -> int:
    low_half = number & ~_HIGH_HALF
    if low_half == _MCYCLE or low_half == _MCYCLE + _READ_ONLY_COPY:
        value: int = m.mcycle >> 32 * (number != low_half) & WORD
    elif low_half == _MINSTRET or low_half == _MINSTRET + _READ_ONLY_COPY:
        value = m.minstret >> 32 * (number != low_half) & WORD
    elif number == _MSTATUS:
        value = m.mstatus | 0x1800
    elif number == _MIE:
        value = m.mie
    elif number == _MIP:
        value = m.mip
    elif number == _MTVEC:
        value = m.mtvec
    elif number == _MCOUNTINHIBIT:
        value = m.mcountinhibit
    elif number == _MSCRATCH:
        value = m.mscratch
    elif number == _MEPC:
        value = m.mepc
    elif number == _MCAUSE:
        value = m.mcause
    elif number == _MISA:
        value = 0x4000_1104
    elif number == _MARCHID:
        value = 27
    else:
        unused_counter = 0x323 <= number <= 0x33F or 0xB03 <= low_half <= 0xB1F
        is_zero = number in (_MTVAL, _MSTATUSH) or 0xF11 <= number <= 0xF15
        value = 0 if unused_counter or is_zero else NONE
    return value


@inlined
def _write(m: Machine, number: int, value: int) -> None:
    if number == _MSTATUS:
        m.mstatus = value & 0x20088
    elif number == _MIE:
        m.mie = value & 0x888
    elif number == _MTVEC:
        m.mtvec, m.has_handler = value & ~2, True
    elif number == _MCOUNTINHIBIT:
        m.mcountinhibit = value & 5
    elif number == _MSCRATCH:
        m.mscratch = value
    elif number == _MEPC:
        m.mepc = value & ~1
    elif number == _MCAUSE:
        m.mcause = value & 0x8000_000F
    elif number & ~_HIGH_HALF == _MCYCLE:
        m.mcycle = with_half(m.mcycle, number & _HIGH_HALF, value)
    elif number & ~_HIGH_HALF == _MINSTRET:
        m.minstret = with_half(m.minstret, number & _HIGH_HALF, value)


@inlined
def with_half(whole: int, high: int, half: int) -> int:
    """A 64-bit number with one of its halves replaced."""
    return whole & WORD | half << 32 if high else whole & ~WORD | half
