"""Scalar operations whose result has two rounded words: the operands go to a kernel by value.

An operand with a shape stands for its element at rt_index, so the same lines serve in a loop.
"""

from collections.abc import Sequence
from dataclasses import replace

from flightsw.compiler.agc.runtime.formats import ACCUMULATOR, Operand
from flightsw.compiler.agc.runtime.passing import (
    RUNNING,
    Exponent,
    is_pair,
    pair,
    same_exponent,
    store,
)
from flightsw.compiler.agc.runtime.sums import Term, add_up, multiply

FUNCTIONS = ("sin", "cos", "asin", "acos", "atan2", "log", "exp")
_FORGIVEN_BITS = 4
"""The argument of asin or acos may lie 2^4 last places beyond ±1."""
_EXP_PLACES = 5
"""rt_fixed_exp takes 32 times its argument."""
_EXP_SCALE_LIMIT = 256
"""Within this, the largest argument that rt_far_exp takes is sure to overflow or to vanish."""
_GUARD_BITS = 7
"""Rounding looks at least this far below the last place."""


def finish_for(places: int, bits: int) -> tuple[str, int] | None:
    """The finish that shifts left by so many places, and its multiplier, if there is one."""
    if places in (0, 1):
        return "rt_double" if places else "rt_round", 0
    if -bits <= places < 0:
        return "rt_down", 1 << (bits + places)
    if -2 * bits <= places < 0:
        return "rt_word_down", 1 << (2 * bits + places)
    if bits <= places < 2 * bits:
        return "rt_word_up", 1 << (places - bits)
    if 0 < places < bits:
        return "rt_up" if places <= bits - _GUARD_BITS else "rt_far_up", 1 << places
    return None


class Scalars:
    def __init__(self, bits: int) -> None:
        self._bits = bits

    def compute(self, op: str, result: Operand, *operands: Operand) -> list[str] | None:
        """None if the formats need the general loop."""
        x, y = operands[0], operands[-1]
        if op == "negate" and x.words == 2 and _same_format(result, x):
            return _negated(result, x)
        if op == "move" and x.words == 2 and x.scale is not None and _same_format(result, x):
            return pair(x) + store(result)
        if op in ("add", "subtract", "move", "negate"):
            terms = [Term(x, op == "negate"), Term(y, op == "subtract")][: len(operands)]
            if lines := self._fixed_sum(result, terms):
                return lines + store(result)
        if not is_pair(result):
            return None
        lines = self._unary(op, result, x) if len(operands) == 1 else self._binary(op, result, x, y)
        return None if lines is None else lines + store(result)

    def compare(self, x: Operand, y: Operand) -> list[str] | None:
        terms = [Term(x), Term(y, negative=True)]
        if x.words == y.words == 2 and (lines := self._sign_of_pairs(terms)):
            return lines
        if exact := self._exact_sum(terms):
            return [*exact[0], "TC rt_sign_of_sum"]
        is_short = max(x.words, y.words) < 3
        return [*_floating_terms(terms), "TC rt_floating_sign"] if is_short else None

    def function(
        self, op: str, x: Operand, y: Operand | None = None, result: Operand | None = None
    ) -> list[str]:
        """Leaves the answer in the accumulator and rt_exponent. Operands of atan2 have two words.

        For a known `result` it spares the places that a large scale would drop.
        """
        lines = _load(x) + Exponent.of(x).set()
        if y:
            lines += [*pair(y), "DXCH rt_yy", *Exponent.of(y).load(), "TS rt_y_exponent"]
        is_coarse = result is not None and result.scale_or_zero >= 1
        kind = "coarse_" * is_coarse
        forgiven = self._forgiven(x)
        call = {
            "asin": f"rt_{kind}asin,{forgiven}",
            "acos": f"rt_{kind}acos,{forgiven}",
            "atan2": f"rt_atan2,rt_{kind}arctangent",
            "log": f"rt_log,rt_{kind}ratio",
        }.get(op, f"rt_{op},0")
        return [*lines, f"DCA ={call}", "TC rt_function"]

    def finish(
        self, result: Operand, exponent: Exponent = RUNNING, carries: bool = False
    ) -> list[str]:
        """Rounds the accumulator into A and L. A carry is in A and in rt_carry."""
        entry = "_sum" * carries
        if result.scale is None:
            if exponent != RUNNING and not carries:
                return [*exponent.load(), "TC rt_normalise_at"]
            setup, name = exponent.set(), "rt_normalise"
        else:
            places = exponent.above(result)
            if not places.known or not (finish := finish_for(places.constant, self._bits)):
                return [*places.load(), f"TC rt_fix{entry}"]
            name, multiplier = finish
            setup = [f"CA ={multiplier}", "TS rt_multiplier"] * bool(multiplier)
        return [*setup, *["CA rt_carry"] * bool(setup and carries), f"TC {name}{entry}"]

    def finish_sum(self, kernel: list[str], result: Operand, exponent: Exponent) -> list[str]:
        """A kernel that leaves a carry, and its finish, which is readied first if it can be."""
        *setup, call = self.finish(result, exponent, carries=True)
        if setup[-1:] == ["CA rt_carry"]:
            return [*setup[:-1], *kernel, call]
        return [*kernel, *setup, call]

    def _forgiven(self, x: Operand) -> int:
        return (x.scale or 1) - min(x.words, 2) * self._bits + _FORGIVEN_BITS

    def _unary(self, op: str, result: Operand, x: Operand) -> list[str] | None:
        exponent = Exponent.of(x)
        if lines := self._in_fixed_point(op, result, x):
            return lines
        if op in FUNCTIONS:
            return self.function(op, x, result=result) + self.finish(result)
        if op == "sqrt":
            return [
                *_load(x),
                *exponent.set(),
                "TC rt_pair_root",
                "TC rt_root_guard",
                *self.finish(result),
            ]
        if op != "abs":
            return _load(x, op == "negate") + self.finish(result, exponent)
        if x.words > 2:
            return None
        magnitude = [*pair(x), "TC rt_pair_magnitude"]
        moved = [Term(replace(x, address=ACCUMULATOR, shape=(), in_bank=False))]
        if result.scale is not None and result.scale == x.scale:
            return magnitude
        shifted = self._fixed_sum(result, moved) or ["TC rt_load", *self.finish(result, exponent)]
        return magnitude + shifted

    def _in_fixed_point(self, op: str, result: Operand, x: Operand) -> list[str] | None:
        """The kernels that are quicker because a fixed-point result has no relative accuracy."""
        if result.scale is None or x.scale is None or x.words > 2:
            return None
        if op == "sqrt":
            keep, load = ["DXCH rt_xx"] * (x.address == ACCUMULATOR), _in_memory([Term(x)])[1]
            exponent = Exponent(x.scale - 2 * result.scale).set()
            return [*keep, *exponent, *pair(*load[0]), "TC rt_fixed_root", "TC rt_fix_root"]
        if op in ("asin", "acos") and max(x.scale, result.scale) >= 1:
            choices = f"DCA ={int(op == 'acos')},{int(result.scale >= 1)}", "DXCH rt_wants_cosine"
            op, setup = "asin", [f"CA ={self._forgiven(x)}", "TS rt_n", *choices]
        elif op in ("sin", "cos") or (op == "exp" and abs(result.scale) < _EXP_SCALE_LIMIT):
            setup = []
        else:
            return None
        places, kind = x.scale + _EXP_PLACES * (op == "exp"), "fixed"
        if places >= self._bits:
            places, kind = places - self._bits, "far"
        if abs(places) >= self._bits:
            return None
        factor = 1 << places if places >= 0 else -(1 << self._bits + places)
        call = [f"DCA ={factor},rt_{kind}_{op}", "TC rt_fixed_function"]
        exponent_left = Exponent() if op in ("sin", "cos") else RUNNING
        return [*pair(x), "DXCH rt_xx", *setup, *call, *self.finish(result, exponent_left)]

    def _product(self, result: Operand, x: Operand, y: Operand) -> list[str]:
        """One that must be shifted is written out, which makes up for the shift's cycles."""
        exponent, bits = Exponent.of(x, y), self._bits
        places = exponent.above(result)
        is_fixed = result.scale is not None and places.known and x.words == y.words == 2
        if not (is_fixed and -bits <= places.constant < 2 * bits) or places.constant in (0, 1):
            x, y = (y, x) if y.address == ACCUMULATOR else (x, y)
            kernel = [*pair(x), "DXCH rt_xx", *pair(y), "TC rt_pair_product"]
            return kernel + self.finish(result, exponent)
        lines, (first, second) = _in_memory([Term(x), Term(y)])
        if places.constant >= self._bits:
            lines += ["ZL", "LXCH rt_tail", *multiply(first.operand, second.operand, -1)]
            rest = Exponent(exponent.constant - self._bits)
            return lines + self.finish(result, rest, carries=True)
        *setup, call = self.finish(result, exponent)
        entry = ".high" * (places.constant > 0)
        return [*lines, *setup, *multiply(first.operand, second.operand, 0), call + entry]

    def _binary(self, op: str, result: Operand, x: Operand, y: Operand) -> list[str] | None:
        if op in ("add", "subtract"):
            terms = [Term(x), Term(y, op == "subtract")]
            if total := self._exact_sum(terms) or self._far_sum(result, terms):
                return total[0] + self.finish(result, Exponent(total[1]), carries=True)
        if max(x.words, y.words) > 2:
            return None
        if op in ("add", "subtract"):
            return [*_floating_terms(terms), "TC rt_pair_sum", *self.finish(result, carries=True)]
        if op == "multiply" and x.power is not None:
            x, y = y, x
        if op in ("multiply", "divide") and y.power is not None:
            exponent = Exponent.of(x).plus(y.power if op == "multiply" else -y.power)
            return _load(x) + self.finish(result, exponent)
        if op == "multiply":
            return self._product(result, x, y)
        if op == "divide":
            loads = [[*pair(x), "DXCH rt_high"], [*pair(y), "DXCH rt_yy"]]
            first, second = loads[::-1] if y.address == ACCUMULATOR else loads
            kind = "floating" if result.scale is None else "fixed"
            places = Exponent.of(x, over=y).above(result)
            return [*first, *second, *places.load(), f"TC rt_{kind}_quotient"]
        if y.address == ACCUMULATOR:
            return None
        return self.function(op, x, y, result) + self.finish(result)

    def _fixed_sum(self, result: Operand, terms: Sequence[Term]) -> list[str] | None:
        """Each term is shifted straight to the result's scale."""
        scales = [result.scale, *(term.operand.scale for term in terms)]
        if None in scales or result.words == 1 or not is_pair(replace(result, words=2)):
            return None
        if triples := _triples(terms):
            same = (result.words, result.scale) == (3, terms[0].operand.scale)
            return [*triples, "TC rt_exact_sum"] if same else None
        lines, terms = _in_memory(terms)
        total = add_up(terms, result.scale_or_zero, 3, result.words == 3, self._bits)
        if not total:
            return None
        lines += total.lines
        if result.words == 3 and total.words == 2:
            lines += ["ZL", "LXCH rt_guard"]
        rounds = total.words > result.words
        if not total.carries:
            return [*lines, "TC rt_round" if rounds else "DCA rt_high"]
        if lines[-1] == "TS rt_carry":
            lines.pop()
        words = "triple" if rounds or result.words == 3 else "pair"
        return [*lines, f"TC rt_{'round' if rounds else 'exact'}_{words}_sum"]

    def _sign_of_pairs(self, terms: Sequence[Term]) -> list[str] | None:
        """Of their sum, in fixed point. The term of the lesser scale is shifted to the other's."""
        if any(term.operand.scale is None for term in terms):
            return None
        if not (gap := abs(terms[0].operand.scale_or_zero - terms[1].operand.scale_or_zero)):
            first, second = _in_order(terms)
            return [*pair(*first), "DXCH rt_high", *pair(*second), "TC rt_sign_of_2"]
        lines, terms = _in_memory(terms)
        (x, negative), greater = sorted(terms, key=lambda term: term.operand.scale_or_zero)
        high, low = (
            [*x.access("CS" if negative else "CA", word), f"MP ={1 << -gap % self._bits}"]
            for word in (0, 1)
        )
        if gap <= self._bits:
            lines += [*high, "DXCH rt_high", *low, "ADS rt_low", "LXCH rt_guard"]
            return [*lines, *pair(*greater), "TC rt_sign_of_3"]
        lines += [*pair(*greater), "DXCH rt_high", *low, "DXCH rt_guard", *high, "TC rt_sign_of_4"]
        return lines if gap <= 2 * self._bits else None

    def _exact_sum(self, terms: Sequence[Term]) -> tuple[list[str], int] | None:
        """Of fixed-point terms, in the whole accumulator, with the scale that it then has."""
        if any(term.operand.scale is None for term in terms):
            return None
        scale = max(term.operand.scale_or_zero for term in terms)
        if triples := _triples(terms):
            return triples, scale
        return self._long_sum(terms, scale, exact=True)

    def _far_sum(self, result: Operand, terms: Sequence[Term]) -> tuple[list[str], int] | None:
        """The same at a word above a fixed-point result's scale, for terms too far apart."""
        if None in (result.scale, *(term.operand.scale for term in terms)):
            return None
        return self._long_sum(terms, result.scale_or_zero + self._bits, exact=False)

    def _long_sum(
        self, terms: Sequence[Term], scale: int, *, exact: bool
    ) -> tuple[list[str], int] | None:
        lines, terms = _in_memory(terms)
        if not (total := add_up(terms, scale, 4, exact, self._bits)):
            return None
        unset = ["rt_guard", "rt_tail"][total.words - 2 :] + ["rt_carry"] * (not total.carries)
        if unset:
            lines += ["CA ZERO", *(f"TS {word}" for word in unset)]
        return lines + total.lines + ["CA ZERO"] * (not total.carries), scale


def _same_format(result: Operand, x: Operand) -> bool:
    return (result.words, result.scale, result.keep_bits) == (x.words, x.scale, None)


def _negated(result: Operand, x: Operand) -> list[str]:
    """Block floating point keeps its exponent."""
    if x.scale is not None or ACCUMULATOR in (x.address, result.address):
        exponent = Exponent.of(x).set() if x.scale is None else []
        return [*exponent, *pair(x, negative=True), *store(result)]
    return [*pair(x, negative=True), *result.access("DXCH"), *same_exponent(result, x)]


def _load(x: Operand, negative: bool = False) -> list[str]:
    third = [*x.access("CS" if negative else "CA", 2), "TS rt_guard"] if x.words == 3 else []
    return [*pair(x, negative), "TC rt_load", *third]


def _in_order(terms: Sequence[Term]) -> Sequence[Term]:
    """One that is in A and L must be taken first."""
    return terms[::-1] if terms[1].operand.address == ACCUMULATOR else terms


def _floating_terms(terms: Sequence[Term]) -> list[str]:
    first, second = _in_order(terms)
    return [
        *(*pair(*first), "DXCH rt_high", *Exponent.of(first.operand).set()),
        *(*pair(*second), "DXCH rt_yy", *Exponent.of(second.operand).load()),
    ]


def _triples(terms: Sequence[Term]) -> list[str] | None:
    """The sum of two scalars of three words and one scale."""
    formats = [(term.operand.words, term.operand.scale, term.operand.shape) for term in terms]
    if formats != [(3, terms[0].operand.scale, ())] * 2:
        return None
    x, y = (term.operand.address for term in terms)
    return [f"TC rt_triple_{'difference' if terms[1].negative else 'sum'}", f".word {x}, {y}"]


def _in_memory(terms: Sequence[Term]) -> tuple[list[str], list[Term]]:
    """A term that is in A and L goes to rt_xx."""
    moved = [
        term._replace(operand=replace(term.operand, address="rt_xx"))
        if term.operand.address == ACCUMULATOR
        else term
        for term in terms
    ]
    return ["DXCH rt_xx"] * (moved != list(terms)), moved
