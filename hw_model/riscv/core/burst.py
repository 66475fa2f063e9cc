"""The hot loop: ordinary instructions, back to back, while no interrupt can come."""

import numpy as np

from hw_model.jit import called, forbid_jump_tables, inlined, unlikely
from hw_model.riscv.core.decode import Op, forget_slots
from hw_model.riscv.core.fetch import (
    AFTER,
    AHEAD,
    HOLDS_NEXT,
    PREDICTED,
    WAITED,
    is_split,
    redirect,
)
from hw_model.riscv.core.memory_map import RAM
from hw_model.riscv.core.state import (
    NONE,
    WORD,
    Machine,
    Slot,
    address_of,
    place_of,
    signed,
    widened,
)


@called
def run_burst(m: Machine, horizon: int) -> None:
    """Run the instructions that leave before the horizon; the first must be in RAM.

    It stops short of any that is not decoded, faults, uses a device or needs the sequencer.
    """
    forbid_jump_tables()
    x, place, cycle, fetch, count = m.registers, place_of(m.pc), m.due, m.fetch & 15, 0
    while cycle < horizon:
        slot = m.slots[np.uint64(place)]
        op, a = slot.op, widened(x[slot.rs1])
        if op >= Op.MUL:
            x[slot.rd] = _compute(op, a, signed(x[slot.rs2] + slot.immediate))
        elif op >= Op.SB:
            offset = a + slot.immediate - RAM & WORD
            if unlikely(offset >= m.ram_bytes or offset & access_bytes(op) - 1):
                break
            m.bus_cycle = cycle + 1
            if op >= Op.LB:
                x[slot.rd] = loaded(op, m.ram[offset >> 2], offset)
                cycle += slot.shape // np.uint8(HOLDS_NEXT) & 1
            else:
                _store(m, op, offset, x[slot.rs2])
        elif op >= Op.JUMP or unlikely(op == Op.FENCE_I):
            if op >= Op.BEQ:
                place, cycle, fetch = _branch(m, slot, place, cycle, fetch)
            else:
                place = _jump(m, slot, place)
                cycle, fetch = redirect(m, place, cycle), 0
            count += 1
            if unlikely(2 * place >= m.ram_bytes):
                break
            continue
        elif op >= Op.DIV and cycle + divide_wait(op, a) < horizon:
            cycle, fetch = cycle + divide_wait(op, a), WAITED
            x[slot.rd] = _divide(op, a, widened(x[slot.rs2]))
        else:
            break
        place, cycle, count = widened(slot.following), cycle + 1, count + 1
        fetch = widened(AFTER[np.uint64(slot.shape + fetch)])
    m.pc, m.due, m.fetch = address_of(place), cycle, fetch
    m.instructions += count


@inlined
def _compute(op: int, a: int, b: int) -> int:
    """Of the result, only the low 32 bits count."""
    if op == Op.ADD:
        return a + b
    if op >= Op.XOR:
        if op >= Op.SLL:
            if op == Op.SLL:
                return a << (b & 31)
            return (a & WORD if op == Op.SRL else a) >> (b & 31)
        return a & b if op == Op.AND else a | b if op == Op.OR else a ^ b
    if op >= Op.SLT:
        if op == Op.SUB:
            return a - b
        return int(a < b if op == Op.SLT else a & WORD < b & WORD)
    if op == Op.MUL:
        return a * b
    return (a & WORD if op == Op.MULHU else a) * (b if op == Op.MULH else b & WORD) >> 32


@inlined
def divide_wait(op: int, dividend: int) -> int:
    """The cycles that a divide takes beyond one."""
    return 18 + (dividend < 0 and (op == Op.DIV or op == Op.REM))


@inlined
def _divide(op: int, a: int, b: int) -> int:
    if op == Op.DIVU or op == Op.REMU:
        a, b = a & WORD, b & WORD
    quotient = -1
    if b:
        quotient = widened(np.uint32(abs(a)) // np.uint32(abs(b))) * (-1 if a ^ b < 0 else 1)
    return quotient if op <= Op.DIVU else a - quotient * b


@inlined
def access_bytes(op: int) -> int:
    if op == Op.LW or op == Op.SW:
        return 4
    return 2 if op >= Op.LH or op == Op.SH else 1


@inlined
def loaded(op: int, word: int, address: int) -> int:
    """What a load takes from the word that holds its address."""
    if op == Op.LW:
        return signed(word)
    spare_bits = 32 - 8 * access_bytes(op)
    raised = signed(signed(word) << spare_bits - 8 * (address & 3))
    return (raised if op == Op.LB or op == Op.LH else raised & WORD) >> spare_bits


@inlined
def _store(m: Machine, op: int, offset: int, value: int) -> None:
    if op == Op.SW:
        m.ram[offset >> 2] = value
    else:
        shift = 8 * (offset & 3)
        mask = (0xFF if op == Op.SB else 0xFFFF) << shift
        m.ram[offset >> 2] = signed(m.ram[offset >> 2]) & ~mask | value << shift & mask
    if unlikely(offset < m.decoded_end):
        forget_slots(m, offset)


@inlined
def _jump(m: Machine, slot: Slot, place: int) -> int:
    """Link, and give the target's place."""
    if slot.op == Op.FENCE_I:
        m.remembered = NONE
        return place + 2
    target = place_of(m.registers[slot.rs1] + slot.immediate)
    m.registers[slot.rd], m.jumped_from = address_of(slot.following), place
    return target


@inlined
def _branch(m: Machine, slot: Slot, place: int, cycle: int, fetch: int) -> tuple[int, int, int]:
    """Gives the next instruction's place, the cycle in which it is due, and the fetch's state."""
    target, following = signed(slot.immediate), signed(slot.following)
    predicted = place == m.remembered and place >> 1 != m.redirect_word
    if not _is_taken(slot.op, m.registers[slot.rs1], m.registers[slot.rs2]):
        if not predicted:
            return following, cycle + 1, signed(AFTER[np.uint64(slot.shape + fetch)])
        m.remembered = NONE
        return following, redirect(m, following, cycle), 0
    if not predicted:
        if target < place:
            m.remembered = place
        return target, redirect(m, target, cycle), 0
    m.redirect_word, fetch = NONE, signed(AFTER[np.uint64(PREDICTED + slot.shape + fetch)])
    return target, cycle + 1 + (0 if fetch & AHEAD else is_split(m, target)), fetch


@inlined
def _is_taken(op: int, a: int, b: int) -> bool:
    if op <= Op.BNE:
        return (a == b) == (op == Op.BEQ)
    if op <= Op.BGE:
        return (a < b) == (op == Op.BLT)
    return (a & WORD < b & WORD) == (op == Op.BLTU)
