"""Writes the call sites of the runtime, and then the runtime that they need."""

import enum
import functools
import re
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from flightsw.compiler.agc.runtime import series
from flightsw.compiler.agc.runtime.arrays import INVERSE, MOST_TERMS, Arrays, by_zero, leaves_bank
from flightsw.compiler.agc.runtime.formats import ACCUMULATOR, EXPONENT_LIMIT, Operand, encode, size
from flightsw.compiler.agc.runtime.linker import link, names_in, words_in
from flightsw.compiler.agc.runtime.passing import Exponent, is_pair, pair, store
from flightsw.compiler.agc.runtime.plans import Plans
from flightsw.compiler.agc.runtime.scalars import FUNCTIONS, Scalars
from flightsw.compiler.agc.runtime.shapes import result_shape
from flightsw.compiler.agc.templates import templates_of
from hw_model.profile import FIXED_BANK_WORDS, Profile

_FILES = (
    *("state", "accumulator", "fixed_point", "scalars", "quotient", "root"),
    *("arrays", "matrices", "scaling", "stage"),
    *(f"general/{name}" for name in ("loop", "store", "sums", "products", "divide", "root")),
    *("memory", "functions", "fixed_functions"),
)
_REARRANGING = ("matmul", "outer", "cross", "transpose")
_INLINE_WORDS = 6
"""Longer copies are calls."""
_FETCHED_IN_REGISTERS = 3

_BETWEEN = Operand("rt_t", 3, None)
_SPILLED = "rt_spilled"
_ONE = Operand("rt_unity", 2, 1)


class Calls(enum.Enum):
    """Each takes fewer words and more cycles than the one before."""

    FAST = enum.auto()
    SHORT = enum.auto()
    GENERAL = enum.auto()
    """Short calls of the general loop alone, so that no quicker routine is linked."""


class Runtime:
    """The runtime of one program. Ask for `source` after the last call site."""

    def __init__(self, profile: Profile, calls: Calls = Calls.FAST) -> None:
        self._profile, self.compact = profile, calls is not Calls.FAST
        self._plans = Plans(only_general=calls is Calls.GENERAL)
        self._scalars = Scalars(profile.magnitude_bits)
        self._arrays = Arrays(profile.magnitude_bits)
        self._wanted = {"runtime_return"}
        self._scratch_words = self._copied_words = 0
        self._spare: Callable[[int], str] | None = None

    def emit(
        self,
        op: str,
        result: Operand | None,
        *operands: Operand,
        spare: Callable[[int], str] | None = None,
    ) -> list[str]:
        """The lines that compute `result`; `sign` and `compare` have none, and answer in A.

        `spare` gives the address of so many words of the caller's, for a copy of a constant array.
        """
        self._spare = spare
        shape = result_shape(op, [each.shape for each in operands])
        if shape != (result.shape if result else None):
            raise ValueError(f"the result of this {op} must have the shape {shape}")
        lines = None if self.compact else self._by_value(op, result, *operands)
        return self._noted(lines or self._from_memory(op, result, operands))

    def copy(self, to: str, source: str, count: int) -> list[str]:
        """Copies words, the lowest address first. `*EXPR` is the address held in word EXPR."""
        if "*" not in to + source and count > (2 if self.compact else _INLINE_WORDS):
            if count in (3, 7):
                return self._noted([f"TC rt_copy_{count}", f".word {source}, {to}"])
            return self._noted(["TC rt_copy_between", f".word {source}, {to}, {count}"])
        if count > _INLINE_WORDS:
            lines = [_pointer(to), "TS L", _pointer(source), "TC rt_copy", f".word {count}"]
            return self._noted(lines)
        lines = []
        for at in range(0, count, 2):
            load, store = ("DCA", "DXCH") if at + 1 < count else ("CA", "TS")
            lines += _access(load, source, at) + _access(store, to, at)
        return lines

    def clear(self, to: str, count: int) -> list[str]:
        """Sets words to +0, which is zero in every format."""
        if count > _INLINE_WORDS:
            return self._noted([_pointer(to), "TC rt_clear", f".word {count}"])
        return ["CA ZERO", *(line for at in range(count) for line in _access("TS", to, at))]

    def write(self, channel: int, source: str, count: int) -> list[str]:
        """Writes words to a channel, the lowest address first."""
        return self._noted([f"DCA ={source},{channel}", "TC rt_write", f".word {count - 1}"])

    def fetch(
        self,
        to: str,
        table_symbol: str,
        offset_word: str,
        count: int,
        table_words: int | None = None,
    ) -> list[str]:
        """Copies words of a table in any bank, from the offset that `offset_word` holds.

        It is quicker if the table is known to be no longer than a bank.
        """
        if table_words and table_words <= FIXED_BANK_WORDS and count <= _FETCHED_IN_REGISTERS:
            bank = f"bank({table_symbol}) | superbank({table_symbol})"
            lines = [f"CA {offset_word}", f"TC rt_fetch_{count}"]
            lines += [f".word address({table_symbol}), {bank}"]
            lines += _access("DXCH" if count > 1 else "TS", to, 0)
            third = ["CA rt_spare_word", *_access("TS", to, 2)]
            return self._noted(lines + third * (count == 3))
        table = f"physical({table_symbol})"
        place = f"{table} & {FIXED_BANK_WORDS - 1}, {table} / {FIXED_BANK_WORDS}"
        lines = [_pointer(to), "TS L", f"CA {offset_word}", "TC rt_fetch"]
        return self._noted([*lines, f".word {place}, {count}"])

    def source(self) -> str:
        """The assembly of the routines, plans and variables that the call sites reach."""
        # The scratch holds a result that overlaps an operand which is still being read.
        scratch = f".fixed rt_scratch\n.space rt_scratch, {self._scratch_words}\n"
        scratch += f".fixed rt_copied\n.space rt_copied, {self._copied_words}\n"
        routines = _routines(self._profile.word_bits)
        return link((routines, scratch + self._plans.source()), self._wanted)

    def _noted(self, lines: list[str]) -> list[str]:
        self._wanted |= names_in("\n".join(lines))
        return lines

    def _by_value(self, op: str, result: Operand | None, *operands: Operand) -> list[str] | None:
        """A scalar operation, for which an operand or the result may be in A and L."""
        in_registers = sum(each.address == ACCUMULATOR for each in operands)
        if op == "align" or in_registers > 1 or any(each.shape for each in operands):
            return None
        if result:
            return self._scalars.compute(op, result, *operands)
        return _sign(*operands) if op == "sign" else self._scalars.compare(*operands)

    def _from_memory(
        self, op: str, result: Operand | None, operands: tuple[Operand, ...]
    ) -> list[str]:
        lines = []
        if spilled := [each for each in operands if each.address == ACCUMULATOR]:
            lines += store(_in_memory(spilled[0]))
        operands = tuple(map(_in_memory, operands))
        if op == "align":
            return self._align(*operands)
        if op == "sign":
            return lines + _sign(*operands)
        if result is None:
            copies, operands = self._within_reach(operands)
            return lines + copies + self._plans.call(op, None, *operands)
        lines += self._compute(op, to := _in_memory(result), *operands)
        lines += self._mask(to)
        if to != result:
            lines += [f"CA {to.exponent}", "TS rt_exponent"] * (to.scale is None) + pair(to)
        return lines

    def _align(self, x: Operand, y: Operand) -> list[str]:
        """Brings two block-floating operands to the least exponent that holds both."""
        return [
            *self._compute("move", x, x),
            *self._compute("move", y, y),
            *(f"CS {x.exponent}", f"AD {y.exponent}"),
            *_unless("BZMF", self._plans.raise_exponent(x, y), self._plans.raise_exponent(y, x)),
        ]

    def _compute(self, op: str, result: Operand, *operands: Operand) -> list[str]:
        compute = self._compute
        x, y = operands[0], operands[-1]
        between = replace(_BETWEEN, words=max(2, result.words))
        if op in FUNCTIONS:
            return self._function(op, result, *operands)
        is_plain = (x.words, x.shape, x.in_bank) == (2, (3,), False) and is_pair(result)
        is_plain &= not self.compact and not _spoils("multiply", result, x)
        factor = replace(INVERSE, address=ACCUMULATOR) if is_plain else INVERSE
        if op == "unit" and is_plain:
            return self._arrays.inverse_norm(x) + compute("multiply", result, factor, x)
        if op == "unit":
            lines = [*compute("norm", between, x), "TC rt_refuse_zero"]
            return lines + compute("divide", result, x, between)
        if op == "divide" and x.shape and not y.shape and result.words == 2 and result.rounding:
            return self._by_reciprocal(result, x, y, factor)
        if any(_spoils(op, result, each) for each in operands):
            self._scratch_words = max(self._scratch_words, size(result))
            lines = compute(op, replace(result, address="rt_scratch"), *operands)
            return lines + self.copy(result.address, "rt_scratch", size(result))
        way = self._arrays if x.shape or y.shape else self._scalars
        quick = None if self.compact else way.compute(op, result, *operands)
        if quick and not leaves_bank(quick):
            return quick
        if any(each.in_bank for each in operands):
            lines, operands = self._within_reach(operands)
            return lines + compute(op, result, *operands)
        if quick:
            return quick
        if op == "norm":
            return compute("matmul", between, x, x) + compute("sqrt", result, between)
        return self._plans.call(op, result, *operands)

    def _by_reciprocal(self, result: Operand, x: Operand, y: Operand, factor: Operand) -> list[str]:
        if self.compact or y.words > 2:
            lines = self._compute("divide", INVERSE, _ONE, y)
            lines += self._compute("multiply", result, x, INVERSE)
            if y.in_bank:
                return lines
            return _sign(y) + _unless("BZF", lines, self._by_zero(result, x, y))
        lines = store(factor) + self._compute("multiply", result, x, factor)
        call = [*pair(y), "DXCH rt_yy", *Exponent.of(over=y).load(), "TC rt_reciprocal"]
        return call + _unless("TCF", lines, self._by_zero(result, x, y))

    def _by_zero(self, result: Operand, x: Operand, y: Operand) -> list[str]:
        """Saturates each element, with no alarm but that of the zero divisor."""
        if not self.compact and x.words == 2 and not x.in_bank and not _spoils("divide", result, x):
            return by_zero(result, x)
        lines, operands = self._within_reach((x, y))
        return lines + self._plans.call("divide", result, *operands)

    def _within_reach(self, operands: tuple[Operand, ...]) -> tuple[list[str], tuple[Operand, ...]]:
        """Copies the constants of the caller's bank to erasable memory."""
        lines, moved, words = [], [], 0
        for each in operands:
            if each.in_bank and each.shape and self._spare:
                lines += self.copy(address := self._spare(size(each)), each.address, size(each))
            elif each.in_bank:
                lines += self.copy(address := f"rt_copied+{words}", each.address, size(each))
                words += size(each)
            moved.append(replace(each, address=address, in_bank=False) if each.in_bank else each)
        self._copied_words = max(self._copied_words, words)
        return lines, tuple(moved)

    def _function(self, op: str, result: Operand, *operands: Operand) -> list[str]:
        """In any formats. The three words of the answer pass through rt_t."""
        lines, arguments = [], list(operands)
        spare = [_SPILLED] * all(each.address != _SPILLED for each in operands) + ["rt_t"]
        for number, each in enumerate(operands):
            if op == "atan2" and each.words > 2:
                arguments[number] = Operand(spare.pop(), 2, None)
                lines += self._compute("move", arguments[number], each)
        lines += self._scalars.function(op, *arguments)
        if is_pair(result):
            return lines + self._scalars.finish(result) + store(result)
        lines += ["DCA rt_high", *store(_BETWEEN)]
        return lines + self._plans.call("move", result, _BETWEEN)

    def _mask(self, result: Operand) -> list[str]:
        if result.keep_bits is None:
            return []
        bits, lines = self._profile.magnitude_bits, []
        for word in range(result.keep_bits // bits, result.words):
            mask = (1 << bits) - (1 << min(bits, (word + 1) * bits - result.keep_bits))
            walk = f"{result.address}+{word}, {mask}, {result.words}, {result.count - 1}"
            lines += ["TC rt_mask", f".word {walk}"]
        return lines


@functools.cache
def _routines(word_bits: int) -> str:
    """The assembly of the whole runtime."""
    profile = Profile(word_bits=word_bits)

    def number(value: Fraction, words: int, scale: int) -> str:
        return ",".join(map(str, encode(value, words, scale, profile)))

    context = {
        "bits": profile.magnitude_bits,
        "exponent_limit": EXPONENT_LIMIT,
        "most_terms": MOST_TERMS,
        "series": series,
        "number": number,
    }
    return "".join(
        templates_of(__package__).get_template(f"{name}.asm").render(context) for name in _FILES
    )


def _unless(jump: str, lines: list[str], otherwise: list[str]) -> list[str]:
    return [
        f"{jump} $+{words_in(lines) + 2}",
        *lines,
        f"TCF $+{words_in(otherwise) + 1}",
        *otherwise,
    ]


def _in_memory(x: Operand) -> Operand:
    return replace(x, address=_SPILLED) if x.address == ACCUMULATOR else x


def _sign(x: Operand) -> list[str]:
    """The highest word that is not zero has the sign of the whole."""
    if x.address == ACCUMULATOR:
        return ["TC rt_sign"]
    if x.words == 1:
        return [f"CA {x.address}"]
    lines = [f"DCA {x.address}+{x.words - 2}", "TC rt_sign"]
    return lines if x.words == 2 else [*lines, "TS L", f"CA {x.address}", "TC rt_sign"]


def _pointer(address: str) -> str:
    return f"CA {address[1:]}" if address.startswith("*") else f"CA ={address}"


def _access(instruction: str, address: str, offset: int) -> list[str]:
    if address.startswith("*"):
        return [f"INDEX {address[1:]}", f"{instruction} {offset}"]
    return [f"{instruction} {address}+{offset}" if offset else f"{instruction} {address}"]


@functools.lru_cache(maxsize=1 << 13)
def _place(address: str) -> tuple[str, int | None]:
    """The symbol of an address, and the offset from it if that is a plain sum."""
    symbol = re.search(r"\b[A-Za-z_][\w.]*", address)
    rest = address.replace(symbol[0], "0", 1) if symbol else address
    try:
        offset = sum(int(term, 0) for term in re.sub(r"[ ()]", "", rest).split("+"))
    except ValueError:
        offset = None
    return symbol[0] if symbol else "", offset


def _spoils(op: str, result: Operand, operand: Operand) -> bool:
    """Whether storing an element of the result could overwrite words still to be read."""
    (symbol, start), (other_symbol, other) = _place(result.address), _place(operand.address)
    if result.count == 1 or symbol != other_symbol:
        return False
    if start is None or other is None:
        return True
    if start + size(result) <= other or other + size(operand) <= start:
        return False
    in_step = (start, result.words, result.shape) == (other, operand.words, operand.shape)
    return op in _REARRANGING or not in_step
