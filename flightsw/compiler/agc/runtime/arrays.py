"""Operations on arrays of two words that need neither the general loop nor the stage."""

from dataclasses import replace

from flightsw.compiler.agc.runtime.formats import EXPONENT_LIMIT, Operand
from flightsw.compiler.agc.runtime.linker import words_in
from flightsw.compiler.agc.runtime.passing import Exponent, is_pair, pair, same_exponent, store
from flightsw.compiler.agc.runtime.scalars import Scalars, finish_for

_ELEMENTWISE = ("move", "negate", "abs", "sqrt", "add", "subtract", "multiply", "divide")
_BANKED_LOOPS = {
    f"TC rt_{name}"
    for name in ("fixed_array", "dot", "long_dot", "squares", "floating_scaling", "floating_move")
}
MOST_TERMS = 8
"""The longest sum of products that is written out."""
INVERSE = Operand("rt_t", 2, None)
"""Where the factor of a quotient waits."""


class Arrays:
    def __init__(self, bits: int) -> None:
        self._bits = bits
        self._scalars = Scalars(bits)

    def compute(self, op: str, result: Operand, *operands: Operand) -> list[str] | None:
        """None if they do not serve."""
        x, y = operands[0], operands[-1]
        if is_pair(result) and x.words == y.words == 2:
            if lines := self._to_scalar(op, result, x, y):
                return lines
            if op == "multiply" and not y.shape:
                x, y = y, x
            products = _normalised if result.scale is None else self._products
            if lines := products(op, result, x, y):
                return lines
            if op == "transpose" and (result.scale is None) == (x.scale is None):
                return self._transposed(result, x)
        if op == "negate" and result.scale is None and x.scale is None:
            mantissas = [replace(each, scale=0) for each in (result, x)]
            lines = self._each_element(op, *mantissas) if result.words == x.words == 2 else None
            return lines + same_exponent(result, x) if lines else None
        if op in _ELEMENTWISE and result.scale is not None:
            return self._each_element(op, result, *operands)
        return None

    def inverse_norm(self, x: Operand) -> list[str]:
        """Of a vector of three, into A, L and rt_exponent."""
        return [*Exponent.of(x, x).set(), *_squares(x, "rt_inverse_root")]

    def _to_scalar(self, op: str, result: Operand, x: Operand, y: Operand) -> list[str] | None:
        if result.shape or len(x.shape) != 1:
            return None
        if op == "norm":
            exponent = Exponent.of(x, x).above(result).above(result)  # The root halves it.
            long = [*_dot(x, x), "TC rt_pair_root_sum"]
            lines = exponent.set() + (_squares(x, "rt_root_of_sum") if x.count == 3 else long)
            floating = ["TC rt_root_guard", "TC rt_normalise"]
            lines += floating if result.scale is None else ["TC rt_fix_norm"]
        elif op == "matmul":
            lines = self._scalars.finish_sum(_dot(x, y), result, Exponent.of(x, y))
        else:
            return None
        return lines + store(result)

    def _products(self, op: str, result: Operand, x: Operand, y: Operand) -> list[str] | None:
        finish = self._choose_finish(places := Exponent.of(x, y).above(result))
        if op == "multiply" and (x.shape, y.shape) == ((), (3,)):
            call = ["TC rt_fixed_scaling", f".word {y.address}, {result.address}"]
            return [*pair(x), "DXCH rt_xx", *finish, *call]
        if op == "multiply" and not x.shape:
            name = "rt_outer_products"
            if places.known and 1 < places.constant < 2 * self._bits:
                name = "rt_shifted_scaling" if places.constant < self._bits else "rt_far_scaling"
            return finish + _loop(name, result, x, y, 1, y.count)
        if op == "outer":
            return finish + _loop("rt_outer_products", result, x, y, x.count, y.count)
        if op == "cross":
            return finish + _loop("rt_cross_products", result, x, y)
        if op == "matmul" and y.shape == (3,):
            return finish + _loop("rt_row_products", result, x, y, result.count)
        if op == "matmul" and len(x.shape) == 2 and x.shape[1] <= MOST_TERMS:
            (rows, terms), columns = x.shape, y.count // x.shape[1]
            last_row = replace(y, address=f"{y.address}+{2 * (y.count - columns)}")
            loop = _loop("rt_column_products", result, last_row, x, rows, columns)
            return [f"CA ={terms - 1}", "TS rt_left", *finish, *loop]
        return None

    def _transposed(self, result: Operand, x: Operand) -> list[str]:
        lines = _loop("rt_transposed", result, x, x, *x.shape) + same_exponent(result, x)
        if result.scale == x.scale:
            return lines
        return lines + (self._each_element("move", result, replace(result, scale=x.scale)) or [])

    def _choose_finish(self, places: Exponent) -> list[str]:
        if places.known and (finish := finish_for(places.constant, self._bits)):
            return [f"DCA ={finish[1]},{finish[0]}_sum"]
        return [*places.load(), "TC rt_choose_finish"]

    def _each_element(self, op: str, result: Operand, *operands: Operand) -> list[str] | None:
        """A loop from the last element down. rt_index is one more than its offset."""
        if not result.shape or any(each.shape and each.words != result.words for each in operands):
            return None
        if not (body := self._scalars.compute(op, result, *operands)):
            return None
        two_less = ["CCS rt_index", "CCS A"]
        step = two_less if result.words == 2 else ["CS =3", "AD rt_index", "BZMF $+2"]
        loop = ["TS rt_index", *body, *step]
        return [f"CA ={(result.count - 1) * result.words + 1}", *loop, f"TCF $-{words_in(loop)}"]


def leaves_bank(lines: list[str]) -> bool:
    """Whether the lines read their operands from another bank."""
    return any(line in _BANKED_LOOPS for line in lines)


def by_zero(result: Operand, x: Operand) -> list[str]:
    largest = [f"CA ={EXPONENT_LIMIT}", f"TS {result.exponent}"]
    return _loop("rt_zero_quotients", result, x, x, 1, x.count) + largest * (result.scale is None)


def _normalised(op: str, result: Operand, x: Operand, y: Operand) -> list[str] | None:
    """An array, or a scalar times one, into block floating point."""
    site = f".word {y.count - 1}, {y.address}, {result.address}"
    if op == "move":
        return [*Exponent.of(y).load(), "TC rt_floating_move", site]
    if op == "multiply" and not x.shape:
        return [*pair(x), "DXCH rt_xx", *Exponent.of(x, y).load(), "TC rt_floating_scaling", site]
    return None


def _loop(
    name: str, result: Operand, x: Operand, y: Operand, rows: int = 1, columns: int = 1
) -> list[str]:
    addresses = f"{x.address}, {y.address}, {result.address}"
    return ["TC rt_fixed_array", f".word {addresses}, {name}, {rows - 1}, {columns - 1}"]


def _dot(x: Operand, y: Operand) -> list[str]:
    if x.count != 3:
        return [f"DCA ={x.address},{y.address}", "TC rt_long_dot", f".word {x.count - 1}"]
    if x.address == y.address:
        return _squares(x, "rt_squared")
    return [f"DCA ={x.address},{y.address}", "TC rt_dot"]


def _squares(x: Operand, then: str) -> list[str]:
    return [f"DCA ={x.address},{then}", "TC rt_squares"]
