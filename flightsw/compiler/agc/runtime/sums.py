"""Sums of fixed-point operands, written out at the call site with their shifts folded in."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from flightsw.compiler.agc.runtime.formats import Operand

_WORDS = {-1: "rt_carry", 0: "rt_high", 1: "rt_low", 2: "rt_guard", 3: "rt_tail"}
"""The accumulator, by place."""
_NEGLIGIBLE_BITS = 8
"""A part this far below the last place is left out of a rounded sum."""


class Term(NamedTuple):
    operand: Operand
    negative: bool = False


class Sum(NamedTuple):
    lines: list[str]
    words: int
    """How many of the accumulator's they set."""
    carries: bool
    """Whether they may leave a carry. It is then in A and in rt_carry."""


class _Part(NamedTuple):
    """Lines that load one word into A, or two into A and L, and the most that each can be."""

    lines: list[str]
    place: int
    bounds: tuple[int, ...]

    @property
    def places(self) -> range:
        return range(self.place, self.place + len(self.bounds))


def add_up(terms: Sequence[Term], scale: int, words: int, exact: bool, bits: int) -> Sum | None:
    """The sum in the accumulator, at a scale; None if it needs more than so many words.

    If it need not be exact, the last of those is a guard word, and what lies below is left out.
    """
    parts = []
    for part in (part for term in terms for part in _parts(term, scale, bits)):
        if part.place < -1 or (exact and part.places.stop > words):
            return None
        if part.places.stop <= words:
            parts.append(part)
        elif part.place < words and part.bounds[0] >> (bits - _NEGLIGIBLE_BITS):
            parts.append(part._replace(bounds=part.bounds[:1]))
    parts.sort(key=lambda part: -part.place)
    guarded = [part for part in parts if part.places.stop == words]
    carries = any(part.place < 0 for part in parts)
    if not exact and carries and [part.place for part in guarded] == [words - 2]:
        lowest = guarded[0]
        if lowest.bounds[0] + 1 < 1 << bits:  # Else rounding it up could overflow its word.
            others = [part for part in parts if part is not lowest]
            return _accumulated([_rounded(lowest), *others], bits)
    pairs_first = sorted(parts, key=lambda part: -len(part.bounds))
    sums = (_accumulated(each, bits) for each in (parts, pairs_first))
    return min(filter(None, sums), key=lambda each: len(each.lines), default=None)


def _accumulated(parts: list[_Part], bits: int) -> Sum | None:
    """Those that need only be stored go first, and then the others from the lowest."""
    accumulator = _Accumulator(bits)
    others = [part for part in parts if not accumulator.store(part)]
    for part in sorted(others, key=lambda part: -part.place):
        accumulator.add(part)
    return accumulator.completed()


def multiply(x: Operand, y: Operand, place: int) -> list[str]:
    """Puts the product of two pairs at a place of the accumulator, with its first word in A."""
    first, second, third = (_WORDS[place + n] for n in range(3))

    def product(i: int, j: int) -> list[str]:
        return x.access("CA", i) + y.access("MP", j)

    mixed = [f"DAS {second}", f"ADS {first}"]
    return [
        *(*product(1, 1), f"DXCH {third}", *product(0, 0), f"DXCH {first}"),
        *(*product(0, 1), *mixed, *product(1, 0), *mixed),
    ]


def _rounded(part: _Part) -> _Part:
    """Twice the two words, less the first. If only they reach the guard word, that is quicker.

    It works in its own word of the accumulator, so it must be the first part to be stored.
    """
    word = _WORDS[part.place]
    lines = [*part.lines, f"TS {word}", "DDOUBL", f"SU {word}"]
    return _Part(lines, part.place, (part.bounds[0] + 1,))


def _parts(term: Term, scale: int, bits: int) -> Iterator[_Part]:
    x, full = term.operand, (1 << bits) - 1
    load = "CS" if term.negative else "CA"
    words_left, places_left = divmod(x.scale_or_zero - scale, bits)
    if places_left:
        factor = 1 << places_left
        for word in range(x.words):
            lines = [*x.access(load, word), f"MP ={factor}"]
            yield _Part(lines, word - words_left - 1, (factor - 1, full - factor + 1))
        return
    for word in range(0, x.words, 2):
        pair = word + 1 < x.words
        yield _Part(x.access("D" * pair + load, word), word - words_left, (full,) * (1 + pair))


class _Accumulator:
    """Follows the most that each word can hold, so that only a carry that can happen is added."""

    def __init__(self, bits: int) -> None:
        self._full = (1 << bits) - 1
        self._lines: list[str] = []
        self._bounds: dict[int, int] = {}
        self._a_is_zero = False
        self._carry_overflows = False

    def store(self, part: _Part) -> bool:
        """Stores a part, if its words are still unused."""
        if any(place in self._bounds for place in part.places):
            return False
        self._write(*part.lines, f"{'DXCH' if part.bounds[1:] else 'TS'} {_WORDS[part.place]}")
        self._bounds.update(zip(part.places, part.bounds, strict=True))
        return True

    def add(self, part: _Part) -> None:
        self._clear(part.places)
        self._write(*part.lines)
        if not part.bounds[1:]:
            self._add_word(part.place, part.bounds[0])
            return
        self._write(f"DAS {_WORDS[part.place]}")
        carry = self._raise_bound(part.place + 1, part.bounds[1])
        if self._raise_bound(part.place, part.bounds[0] + carry):
            self._add_word(part.place - 1, 1)
        else:
            self._a_is_zero = True

    def completed(self) -> Sum | None:
        if self._carry_overflows:
            return None
        words = max([1, *self._bounds]) + 1
        self._clear(range(words))
        carries = -1 in self._bounds
        if carries and self._lines[-1] not in ("TS rt_carry", "ADS rt_carry"):
            self._write("CA rt_carry")
        return Sum(self._lines, words, carries)

    def _add_word(self, place: int, bound: int) -> None:
        if place not in _WORDS:
            self._carry_overflows = True
        elif place not in self._bounds:
            self._write(f"TS {_WORDS[place]}")
            self._bounds[place] = bound
        elif self._raise_bound(place, bound):
            # On overflow TS skips a word, and leaves the carry in A.
            self._write(f"AD {_WORDS[place]}", f"TS {_WORDS[place]}", "CA ZERO")
            self._add_word(place - 1, 1)
        else:
            self._write(f"ADS {_WORDS[place]}")

    def _raise_bound(self, place: int, more: int) -> bool:
        """Returns whether the word can overflow."""
        total = self._bounds[place] + more
        self._bounds[place] = min(total, self._full)
        return total > self._full

    def _clear(self, places: range) -> None:
        for place in places:
            if place not in self._bounds:
                self._write(*["CA ZERO"] * (not self._a_is_zero), f"TS {_WORDS[place]}")
                self._bounds[place], self._a_is_zero = 0, True

    def _write(self, *lines: str) -> None:
        self._lines += lines
        self._a_is_zero = False
