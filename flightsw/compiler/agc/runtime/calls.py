"""Writes the call sites of the runtime, and then the runtime that they need."""

import functools
import re
from dataclasses import replace
from fractions import Fraction

import jinja2

from flightsw.compiler.agc.runtime import series
from flightsw.compiler.agc.runtime.formats import EXPONENT_LIMIT, Operand, encode, size
from flightsw.compiler.agc.runtime.linker import link, names_in
from flightsw.compiler.agc.runtime.plans import Plans
from flightsw.compiler.agc.runtime.shapes import result_shape
from hw_model.profile import FIXED_BANK_WORDS, Profile

_FILES = (
    *("state", "loop", "store", "sums", "products", "divide", "root"),
    *("quick", "quick_quotients", "quick_arrays", "memory", "functions"),
)
_FUNCTIONS = ("sin", "cos", "asin", "acos", "atan2", "log", "exp")
_REARRANGING = ("matmul", "outer", "cross", "transpose")
_INLINE_WORDS = 7
"""Longer copies are loops."""
_FORGIVEN_BITS = 4
"""The argument of asin or acos may lie 2^4 last places beyond ±1."""

_T, _U = Operand("rt_t", 3, None), Operand("rt_u", 3, None)
_ONE = Operand("rt_unity", 2, 1)


class Runtime:
    """The runtime of one program. Ask for `source` after the last call site."""

    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self._plans = Plans()
        self._wanted = {"runtime_return"}
        self._scratch_words = 0

    def emit(self, op: str, result: Operand | None, *operands: Operand) -> list[str]:
        """The lines that compute `result`; `sign` and `compare` have none, and answer in A."""
        shape = result_shape(op, [each.shape for each in operands])
        if shape != (result.shape if result else None):
            raise ValueError(f"the result of this {op} must have the shape {shape}")
        if op == "align":
            lines = self._align(*operands)
        elif result is None:
            lines = _sign(*operands) if op == "sign" else self._call(op, None, *operands)
        else:
            lines = self._compute(op, result, *operands) + self._mask(result)
        return self._noted(lines)

    def copy(self, to: str, source: str, count: int) -> list[str]:
        """Copies words, the lowest address first. `*EXPR` is the address held in word EXPR."""
        if count > _INLINE_WORDS:
            lines = [_pointer(to), "TS L", _pointer(source), "TC rt_copy", f".word {count}"]
            return self._noted(lines)
        lines = []
        for at in range(0, count, 2):
            load, store = ("DCA", "DXCH") if at + 1 < count else ("CA", "TS")
            lines += _order(load, source, at) + _order(store, to, at)
        return lines

    def clear(self, to: str, count: int) -> list[str]:
        """Sets words to +0, which is zero in every format."""
        if count > _INLINE_WORDS:
            return self._noted([_pointer(to), "TC rt_clear", f".word {count}"])
        return ["CA ZERO", *(line for at in range(count) for line in _order("TS", to, at))]

    def fetch(self, to: str, table_symbol: str, offset_word: str, count: int) -> list[str]:
        """Copies words of a table in any bank, from the offset that `offset_word` holds."""
        table = f"physical({table_symbol})"
        place = f"{table} & {FIXED_BANK_WORDS - 1}, {table} / {FIXED_BANK_WORDS}"
        lines = [_pointer(to), "TS L", f"CA {offset_word}", "TC rt_fetch"]
        return self._noted([*lines, f".word {place}, {count}"])

    def source(self) -> str:
        """The assembly of the routines, plans and variables that the call sites reach."""
        context = {
            "bits": self._profile.magnitude_bits,
            "exponent_limit": EXPONENT_LIMIT,
            "scratch_words": self._scratch_words,
            "Operand": Operand,
            "Fraction": Fraction,
            "series": series,
            "call": lambda *arguments: "\n        ".join(self._call(*arguments)),
            "number": self._number,
        }
        routines = "".join(_templates().get_template(f"{n}.asm").render(context) for n in _FILES)
        return link(routines + self._plans.source(), self._wanted)

    def _noted(self, lines: list[str]) -> list[str]:
        self._wanted |= names_in("\n".join(lines))
        return lines

    def _number(self, value: Fraction, words: int, scale: int | None) -> str:
        return ", ".join(map(str, encode(value, words, scale, self._profile)))

    def _align(self, x: Operand, y: Operand) -> list[str]:
        """Brings two block-floating operands to the least exponent that holds both."""
        return [
            *self._compute("move", x, x),
            *self._compute("move", y, y),
            *(f"CS {x.exponent}", f"AD {y.exponent}", "BZMF $+10"),
            *self._plans.raise_exponent(x, y),
            "TCF $+9",
            *self._plans.raise_exponent(y, x),
        ]

    def _compute(self, op: str, result: Operand, *operands: Operand) -> list[str]:
        if op in _FUNCTIONS:
            return self._function(op, result, *operands)
        x, y = operands[0], operands[-1]
        between = replace(_T, words=max(2, result.words))
        if op == "norm":
            return self._call("matmul", between, x, x) + self._call("sqrt", result, between)
        if op == "unit":
            lines = [*self._compute("norm", between, x), "TC rt_refuse_zero"]
            return lines + self._compute("divide", result, x, between)
        if op == "divide" and x.shape and not y.shape and result.words == 2 and result.rounding:
            lines = self._call("divide", between, _ONE, y)
            return lines + self._compute("multiply", result, x, between)
        if any(_spoils(op, result, each) for each in operands):
            self._scratch_words = max(self._scratch_words, size(result))
            lines = self._call(op, replace(result, address="rt_scratch"), *operands)
            return lines + self.copy(result.address, "rt_scratch", size(result))
        return self._call(op, result, *operands)

    def _call(
        self, op: str, result: Operand | None, x: Operand, y: Operand | None = None
    ) -> list[str]:
        return self._plans.call(op, result, x, y)

    def _function(self, op: str, result: Operand, *operands: Operand) -> list[str]:
        """The functions work from rt_t (and rt_u) to rt_t."""
        x = operands[0]
        last_place = (x.scale or 1) - min(x.words, 2) * self._profile.magnitude_bits
        forgiven = last_place + _FORGIVEN_BITS if op in ("asin", "acos") else 0
        lines = []
        for to, each in zip((_T, _U), operands, strict=False):
            lines += self._call("move", to, each)
        lines += [f"DCA =rt_{op},{forgiven}", "TC rt_function"]
        return lines + self._call("move", result, _T)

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
def _templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader("flightsw.compiler.agc.runtime", "asm"),
        line_statement_prefix="%",
        keep_trailing_newline=True,
        undefined=jinja2.StrictUndefined,
    )


def _sign(x: Operand) -> list[str]:
    """The highest word that is not zero has the sign of the whole."""
    if x.words == 1:
        return [f"CA {x.address}"]
    lines = [f"DCA {x.address}+{x.words - 2}", "TC rt_sign"]
    return lines if x.words == 2 else [*lines, "TS L", f"CA {x.address}", "TC rt_sign"]


def _pointer(address: str) -> str:
    return f"CA {address[1:]}" if address.startswith("*") else f"CA ={address}"


def _order(order: str, address: str, offset: int) -> list[str]:
    if address.startswith("*"):
        return [f"INDEX {address[1:]}", f"{order} {offset}"]
    return [f"{order} {address}+{offset}" if offset else f"{order} {address}"]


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
