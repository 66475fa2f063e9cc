"""The instruction set. The chain of tests on the opcode compiles to one jump table."""

from hw_model.computer._arithmetic import (  # hw_model.jit
    MINUS_ZERO,
    add,
    corrected,
    diminished,
    divide,
    magnitude,
    modular_difference,
    multiply,
    overflow,
)
from hw_model.computer._channels import CHANNEL_CYCLES, read_channel, write_channel
from hw_model.computer._decode import EXTENDED, OPCODE_SHIFT, Op, decode
from hw_model.computer._interrupts import ENTRY_CYCLES, RESUME_CYCLES, enter, resume
from hw_model.computer._memory import (
    ADDRESS_MASK,
    exchange,
    fetch,
    fetch_indexed,
    locate,
    read,
    read_and_edit,
    write,
)
from hw_model.computer._state import A, L, Machine, Q, Z, called, end_burst, inlined

_ERASABLE_MASK = 0o1777
_CHANNEL_MASK = 0o777


@inlined
def execute(m: Machine, order: int, cycle: int) -> tuple[int, int]:
    """Run a decoded order that begins at the cycle; return the next order and the cycles taken."""
    op, k, e = order >> OPCODE_SHIFT, order & ADDRESS_MASK, order & _ERASABLE_MASK
    r = m.memory
    cycles = 2
    if op == Op.TC:
        back = r[Z]
        order = fetch(m, k)
        r[Q] = back
        return order, 1
    if op == Op.TCF:
        return fetch(m, k), 1
    if op == Op.BZF:
        if not magnitude(r[A]):
            return fetch(m, k), 1
    elif op == Op.BZMF:
        if r[A] <= 0:
            return fetch(m, k), 1
    elif op == Op.CCS:
        x = read_and_edit(m, e)
        r[A] = max(magnitude(x) - 1, 0)
        r[Z] += 0 if x > 0 else 1 if x == 0 else 3 if x == MINUS_ZERO else 2
    elif op == Op.EXTEND:
        return decode(_fetch_next(m) | EXTENDED), 1
    elif op == Op.INDEX:
        return fetch_indexed(m, read_and_edit(m, e), 0), 2
    elif op == Op.XINDEX:
        return fetch_indexed(m, read_and_edit(m, k), EXTENDED), 2

    elif op == Op.CA:
        r[A] = read_and_edit(m, k)
    elif op == Op.CS:
        r[A] = ~read_and_edit(m, k)
    elif op == Op.DCA:
        r[L] = corrected(m, read_and_edit(m, k))
        r[A] = read_and_edit(m, k - 1 & ADDRESS_MASK)
        cycles = 3
    elif op == Op.DCS:
        r[L] = corrected(m, ~read_and_edit(m, k))
        r[A] = ~read_and_edit(m, k - 1 & ADDRESS_MASK)
        cycles = 3
    elif op == Op.TS:
        x = r[A]
        if overflow(m, x):
            r[A] = overflow(m, x)
            r[Z] = r[Z] + 1 & ADDRESS_MASK
        write(m, locate(m, e), x)
    elif op == Op.XCH:
        r[A] = exchange(m, locate(m, e), r[A])
    elif op == Op.LXCH:
        r[L] = corrected(m, exchange(m, locate(m, e), r[L]))
    elif op == Op.QXCH:
        r[Q] = exchange(m, locate(m, e), r[Q])
    elif op == Op.DXCH:
        r[L] = corrected(m, exchange(m, locate(m, e), r[L]))
        r[A] = exchange(m, locate(m, e - 1 & _ERASABLE_MASK), r[A])
        cycles = 3

    elif op == Op.AD:
        r[A] = add(m, r[A], read_and_edit(m, k))
    elif op == Op.SU:
        r[A] = add(m, r[A], ~read_and_edit(m, e))
    elif op == Op.MSU:
        r[A] = modular_difference(m, r[A], read_and_edit(m, e))
    elif op == Op.MASK:
        r[A] &= read(m, locate(m, k))
    elif op == Op.ADS:
        r[A] = _add_into(m, e, r[A])
    elif op == Op.INCR:
        _add_into(m, e, 1)
    elif op == Op.AUG:
        _add_into(m, e, 1 ^ r[locate(m, e)] >> 63)
    elif op == Op.DIM:
        write(m, locate(m, e), diminished(m, r[locate(m, e)]))
    elif op == Op.DAS:
        _add_pair_into(m, e)
        cycles = 3
    elif op == Op.MP:
        r[A], r[L] = multiply(m, r[A], read(m, locate(m, k)))
        cycles = m.multiply_cycles
    elif op == Op.DV:
        r[A], r[L] = divide(m, r[A], r[L], read(m, locate(m, e)))
        cycles = m.divide_cycles

    elif op == Op.INHINT:
        m.inhibited = True
        cycles = 1
    elif op == Op.RELINT:
        m.inhibited = False
        if m.requests:
            end_burst(m)
        cycles = 1
    elif op == Op.RESUME:
        return resume(m, cycle), RESUME_CYCLES
    elif op == Op.EDRUPT:
        return enter(m, _fetch_next(m)), ENTRY_CYCLES
    else:
        _operate_on_channel(m, op, order & _CHANNEL_MASK, cycle)
        cycles = CHANNEL_CYCLES
    return _fetch_next(m), cycles


@inlined
def _fetch_next(m: Machine) -> int:
    return fetch(m, m.memory[Z] & ADDRESS_MASK)


@inlined
def _add_into(m: Machine, address: int, word: int) -> int:
    place = locate(m, address)
    total = add(m, m.memory[place], word)
    write(m, place, total)
    return total


@inlined
def _add_pair_into(m: Machine, low_address: int) -> None:
    r, place = m.memory, locate(m, low_address)
    low = add(m, r[place], r[L])
    carried = add(m, r[A], overflow(m, low))
    write(m, place, corrected(m, low))
    high = _add_into(m, low_address - 1 & _ERASABLE_MASK, carried)
    if place != L:
        r[A], r[L] = overflow(m, high), 0


@called
def _operate_on_channel(m: Machine, op: int, channel: int, cycle: int) -> None:
    r, word = m.memory, read_channel(m, channel, cycle)
    if op == Op.READ:
        r[A] = word
    elif op in (Op.RAND, Op.WAND):
        r[A] &= word
    elif op in (Op.ROR, Op.WOR):
        r[A] |= word
    elif op == Op.RXOR:
        r[A] ^= word
    if op in (Op.WRITE, Op.WAND, Op.WOR):
        write_channel(m, channel, r[A], cycle)
