"""Fixed memory, and the files that hold it."""

import hashlib
import struct
from array import array
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, filterfalse, repeat, takewhile
from pathlib import Path

from hw_model.errors import InputError
from hw_model.profile import FIXED_BANK_WORDS
from hw_model.writing import drafted

__all__ = ["Rope"]

MAX_BANKS = 40

_MAGIC = b"MCROPE\r\n"
_VERSION = 1
_HEADER = struct.Struct("8sBB")
"""The magic, the version and the word length."""
_MAX_FILE_BYTES = _HEADER.size + 8 * MAX_BANKS * FIXED_BANK_WORDS

_START = 0o4000
_INHINT, _EXTEND, _RESUME = 0o4, 0o6, 0o50017


@dataclass(frozen=True)
class Rope:
    """A program in fixed memory. A physical address is 1024 × bank + offset."""

    banks: tuple[tuple[int, ...], ...] = field(repr=False)
    """The bit patterns of banks 0, 1, 2, …, 1,024 to a bank."""
    word_bits: int = 15
    bad_parity: frozenset[int] = field(default=frozenset(), repr=False)
    """The physical addresses, unused ones above all, that raise the parity alarm when read."""
    has_parity: bool = True
    """Without parity bits nothing raises that alarm, not even an address beyond the last bank."""

    def __post_init__(self) -> None:
        if not 15 <= self.word_bits <= 32:
            raise InputError(f"a rope's words have 15 to 32 bits, not {self.word_bits}")
        if len(self.banks) > MAX_BANKS:
            raise InputError(f"a rope has at most {MAX_BANKS} banks, not {len(self.banks)}")
        for number, bank in enumerate(self.banks):
            if len(bank) != FIXED_BANK_WORDS or min(bank) < 0 or max(bank) >> self.word_bits:
                raise InputError(
                    f"bank {number:02o} must be {FIXED_BANK_WORDS} words of {self.word_bits} bits"
                )

    @classmethod
    def from_words(cls, words: Mapping[int, int], word_bits: int = 15) -> "Rope":
        """A rope of bit patterns by physical address; reading any other is a parity alarm."""
        if min(words, default=0) < 0 or max(words, default=0) >= MAX_BANKS * FIXED_BANK_WORDS:
            raise InputError(f"a word lies outside the {MAX_BANKS} banks of fixed memory")
        addresses = range(max(4, max(words, default=0) // FIXED_BANK_WORDS + 1) * FIXED_BANK_WORDS)
        banks = _in_banks(list(map(words.get, addresses, repeat(0))))
        return cls(banks, word_bits, frozenset(filterfalse(words.__contains__, addresses)))

    @classmethod
    def read(cls, path: str | Path) -> "Rope":
        """The rope in a file."""
        try:
            with Path(path).open("rb") as file:
                data = file.read(_MAX_FILE_BYTES + 1)
        except OSError as error:
            cause = f"cannot read the rope {path}: {error.strerror}"
            raise InputError(f"{cause}; check the path") from None
        return cls.from_bytes(data, str(path))

    @classmethod
    def from_bytes(cls, data: bytes, name: str = "the rope") -> "Rope":
        """The rope in a file's contents, in either layout; `name` is for messages."""
        word_bits, body = _split_header(data, name)
        cells = _parse_cells(body, word_bits, name)
        has_parity = any(cell & 1 for cell in cells)
        if has_parity:
            _require_plausible_parity(cells, name)
        cells += [0] * max(-len(cells) % FIXED_BANK_WORDS, 4 * FIXED_BANK_WORDS - len(cells))
        usual = _swap_first_banks(cells)
        hardware = _from_hardware_layout(cells) if word_bits == 15 and has_parity else usual
        cells = max(usual, hardware, key=_signs_of_code)
        even = (at for at, cell in enumerate(cells) if has_parity and not cell.bit_count() & 1)
        return cls(_in_banks([cell >> 1 for cell in cells]), word_bits, frozenset(even), has_parity)

    def to_bytes(self) -> bytes:
        """The file's contents: Virtual AGC's format at 15 bits, with a header at other lengths."""
        cells = [
            word << 1 | (self.has_parity and word.bit_count() % 2 == (at in self.bad_parity))
            for at, word in enumerate(word for bank in self.banks for word in bank)
        ]
        cells += [0] * (4 * FIXED_BANK_WORDS - len(cells))
        body = _cells(self.word_bits, len(cells)).pack(*_swap_first_banks(cells))
        if self.word_bits == 15:
            return body
        return _HEADER.pack(_MAGIC, _VERSION, self.word_bits) + body

    def write(self, path: str | Path) -> None:
        """Save the rope, replacing the file only once it is whole."""
        try:
            with drafted(Path(path)) as file:
                file.write(self.to_bytes())
        except OSError as error:
            raise InputError(f"cannot write the rope {path}: {error.strerror}") from None

    @cached_property
    def patterns(self) -> bytes:
        """Every word as one of the host's 64-bit integers, for each computer that powers up."""
        return array("q", chain(*self.banks)).tobytes()

    @cached_property
    def digest(self) -> str:
        """Tells this rope from any other."""
        return hashlib.sha256(repr(self.banks).encode()).hexdigest()[:16]

    def word(self, address: int) -> int:
        """The bit pattern at a physical address; 0 beyond the last bank."""
        bank, offset = divmod(address, FIXED_BANK_WORDS)
        return self.banks[bank][offset] if bank < len(self.banks) else 0


def _cells(word_bits: int, count: int) -> struct.Struct:
    """A cell is a word above its parity bit, big-endian."""
    return struct.Struct(f">{count}{'H' if word_bits == 15 else 'I' if word_bits < 32 else 'Q'}")


def _split_header(data: bytes, name: str) -> tuple[int, bytes]:
    if not data.startswith(_MAGIC):
        if data.isascii() and b"".join(data.split()).decode().isprintable() and data:
            raise InputError(f"{name} is text, not a rope; assemble or build it first")
        return 15, data
    if len(data) < _HEADER.size:
        raise InputError(f"{name} is cut short in its header")
    _, version, word_bits = _HEADER.unpack_from(data)
    if version != _VERSION:
        raise InputError(f"{name} is a rope of version {version}; upgrade midcourse")
    if not 15 <= word_bits <= 32:
        raise InputError(f"{name} claims words of {word_bits} bits; they must have 15 to 32")
    return word_bits, data[_HEADER.size :]


def _parse_cells(body: bytes, word_bits: int, name: str) -> list[int]:
    size = _cells(word_bits, 1).size
    count, left_over = divmod(len(body), size)
    if not body:
        raise InputError(f"{name} is empty; a rope holds at least one word")
    if count > MAX_BANKS * FIXED_BANK_WORDS:
        raise InputError(
            f"{name} is too large: a rope holds at most {MAX_BANKS} banks of 1,024 words"
        )
    if left_over:
        raise InputError(f"{name} has an odd length: it ends within a word of {size} bytes")
    cells = list(_cells(word_bits, count).unpack(body))
    if max(cells) >> (word_bits + 1):
        raise InputError(f"{name} is not a rope: it has words of more than {word_bits} bits")
    return cells


def _require_plausible_parity(cells: list[int], name: str) -> None:
    """A damaged rope has a few even words; in any other kind of file about half are."""
    used = [cell for cell in cells if cell]
    even = sum(not cell.bit_count() & 1 for cell in used)
    if 8 * even > len(used):
        raise InputError(f"{name} is not a rope: {even} of its {len(used)} words have bad parity")


def _swap_first_banks(cells: list[int]) -> list[int]:
    """Files hold the banks in the order 2, 3, 0, 1, 4, 5, …"""
    pair = 2 * FIXED_BANK_WORDS
    return cells[pair : 2 * pair] + cells[:pair] + cells[2 * pair :]


def _from_hardware_layout(cells: list[int]) -> list[int]:
    """There the sign is bit 16, parity is bit 15, and the banks are in order."""
    return [cell & 0x8000 | (cell & 0x3FFF) << 1 | cell >> 14 & 1 for cell in cells]


def _signs_of_code(cells: list[int]) -> int:
    """How much one reading of a file looks like a program. Parity is odd in both layouts.

    The wrong reading turns EXTEND and RESUME into words that are rare, and seldom gives a run of
    words from the start address that jumps to another word in use.
    """
    words = [cell >> 1 for cell in cells]
    start = takewhile(bool, cells[_START:])
    jumps = (cell >> 1 & 0o7777 for cell in start if cell >> 1 < 0o20000)  # TC and TCF
    boots = any(target >= _START and cells[target] for target in jumps)
    return words.count(_EXTEND) + words.count(_RESUME) + boots * (2 + (words[_START] == _INHINT))


def _in_banks(words: list[int]) -> tuple[tuple[int, ...], ...]:
    starts = range(0, len(words), FIXED_BANK_WORDS)
    return tuple(tuple(words[start : start + FIXED_BANK_WORDS]) for start in starts)
