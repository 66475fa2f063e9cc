"""Ones' complement words, and numbers that take several of them."""

from collections.abc import Iterable


def to_word(value: int, word_bits: int) -> int:
    """The bit pattern of a signed integer."""
    if abs(value) >> (word_bits - 1):
        raise OverflowError(f"{value} does not fit a word of {word_bits} bits")
    return value if value >= 0 else value + (1 << word_bits) - 1


def from_word(word: int, word_bits: int) -> int:
    """The signed integer of a bit pattern; both zeros give 0."""
    return word - (1 << word_bits) + 1 if word >> (word_bits - 1) else word


def split(value: int, count: int, digit_bits: int) -> list[int]:
    """Signed digits, the highest first, each with the sign of the whole."""
    digits, rest, mask = [0] * count, abs(value), (1 << digit_bits) - 1
    for place in range(count - 1, -1, -1):
        digits[place] = rest & mask if value >= 0 else -(rest & mask)
        rest >>= digit_bits
    if rest:
        raise OverflowError(f"{value} does not fit {count} digits of {digit_bits} bits")
    return digits


def join(digits: Iterable[int], digit_bits: int) -> int:
    """The integer of signed digits, the highest first; their signs may differ."""
    value = 0
    for digit in digits:
        value = (value << digit_bits) + digit
    return value
