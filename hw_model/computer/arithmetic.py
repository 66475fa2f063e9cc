"""Ones' complement arithmetic at the machine's word length."""

import numpy as np

from hw_model.computer.state import A, L, Machine, Z
from hw_model.jit import called, inlined, unlikely

MINUS_ZERO = ~0
MINUS_ONE = ~1


@inlined
def from_pattern(m: Machine, bits: int) -> int:
    """The word in the low bits, its sign copied upwards."""
    spare: int = m.spare_bits
    return bits << spare >> spare


@inlined
def without_overflow(m: Machine, word: int) -> int:
    """The word as it is stored: its true sign, without overflow."""
    mask: int = m.magnitude
    return word & mask | word >> 63 & ~mask


@inlined
def magnitude(word: int) -> int:
    return word ^ word >> 63


@inlined
def has_overflow(m: Machine, word: int) -> bool:
    largest: int = m.magnitude
    return magnitude(word) > largest


@inlined
def overflow(m: Machine, word: int) -> int:
    """+1 or -1 if the word has overflowed, else +0."""
    return (1 ^ word >> 63) & -int(has_overflow(m, word))


@inlined
def add(m: Machine, x: int, y: int) -> int:
    """The sum with end-around carry, one bit longer than a word."""
    total = x + y
    total += int(np.uint64(total) < np.uint64(x))
    spare: int = m.spare_bits - 1
    return total << spare >> spare


@inlined
def diminished(m: Machine, word: int) -> int:
    """One nearer to zero, unless it is zero."""
    return add(m, word, MINUS_ONE ^ word >> 63) if magnitude(word) else word


@inlined
def modular_difference(m: Machine, x: int, y: int) -> int:
    """The ones' complement difference of two angles in two's complement."""
    difference = from_pattern(m, x - y)
    return from_pattern(m, difference + (difference >> 63))


@inlined
def multiply(m: Machine, a: int, x: int) -> tuple[int, int]:
    """The high and low words of the product."""
    factor = magnitude(a)
    if unlikely(factor > m.magnitude):
        factor = (factor & m.magnitude) + 1
    multiplier = magnitude(x) & m.magnitude
    product = factor * multiplier
    sign = (a ^ x) >> 63 & -int(multiplier != 0)
    return product >> m.magnitude_bits ^ sign, product & m.magnitude ^ sign


@inlined
def _dividend_sign(high: int, low: int) -> int:
    """That of the high word, or of the low one if the high is zero."""
    return (high ^ (high ^ low) & -int(magnitude(high) == 0)) >> 63


@called
def divisor_in_register(m: Machine, register: int) -> int:
    """What DV finds in a register. It prepares A, L and Z before it reads its divisor."""
    word: int = m.memory[register]
    sign = _dividend_sign(m.memory[A], m.memory[L])
    if register == A:
        return ~magnitude(word)
    if register == L:  # The low word of the dividend's magnitude, after a borrow if it needs one.
        return without_overflow(m, add(m, word ^ sign, m.magnitude + 1))
    if register == Z:  # Its overflow bit remembers the sign.
        word |= sign << m.magnitude_bits + 1
    return word


@called
def divide(m: Machine, high: int, low: int, x: int) -> tuple[int, int]:
    """The quotient and remainder of a pair of words, whose signs may differ."""
    bits, divisor = m.magnitude_bits, magnitude(x)
    sign = _dividend_sign(high, low)
    dividend = abs((high - (high >> 63) << bits) + low - (low >> 63))
    remainder = dividend >> bits
    if unlikely((remainder >= divisor) | (divisor > m.magnitude)):
        # Out of range the answer is nonsense, but it is the hardware's nonsense.
        quotient = 0
        for bit in range(bits - 1, -1, -1):
            remainder = (remainder & m.magnitude) << 1 | dividend >> bit & 1
            if remainder >= divisor:
                remainder -= divisor
                quotient |= 1 << bit
    else:
        quotient = dividend // divisor
        remainder = dividend - quotient * divisor
    return quotient ^ sign ^ x >> 63, remainder & m.magnitude ^ sign
