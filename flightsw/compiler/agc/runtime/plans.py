"""Turns one operation into a call of the general loop (asm/general/loop.asm).

A call site holds the addresses. What many sites share, the word counts and the walk through the
arrays, is pooled as a plan in a switched bank.
"""

from dataclasses import replace

from flightsw.compiler.agc.runtime.formats import Operand
from flightsw.compiler.agc.runtime.passing import is_pair

_SUM_WORDS = 7
"""The accumulator's words after its integer word."""

_STAGE_ELEMENTS = 9
_NOTHING = Operand("ZERO", 1, 0)


class Plans:
    """Makes call sites, and keeps the plans and scales that they name."""

    def __init__(self, *, only_general: bool) -> None:
        self._only_general = only_general
        self._plans: dict[tuple[int | str, ...], str] = {}
        self._scales: dict[int, str] = {}

    def call(
        self, op: str, result: Operand | None, x: Operand, y: Operand | None = None
    ) -> list[str]:
        """The lines of one call. A quicker way, where there is one, reads the same site."""
        if op == "multiply" and y and (x.words, len(y.shape)) < (y.words, len(x.shape)):
            x, y = y, x  # Fewer product routines are needed, and a scalar comes first.
        entry, site = self._general(op, result or _NOTHING, x, y)
        quicker = (
            _quicker_entry(op, result, x, y or x) if result and not self._only_general else None
        )
        return [*(quicker or [entry]), site]

    def raise_exponent(self, x: Operand, to: Operand) -> list[str]:
        """Rounds a block-floating operand, in place, to the greater exponent of another."""
        entry, site = self._general("move", replace(x, scale=0), x, None)
        site = site.replace(self._scale_at(replace(x, scale=0)), to.exponent)
        return [entry, site, f"CA {to.exponent}", f"TS {x.exponent}"]

    def _general(self, op: str, result: Operand, x: Operand, y: Operand | None) -> list[str]:
        if op == "transpose":
            rows, columns = x.shape
            walk = _walk(x, _NOTHING, (columns, rows, 1), (1, columns, 0), (0, 0, 0))
            return self._site("rt_matrix", "rt_terms", result, x, _NOTHING, *walk)
        if y is None:
            kernel = {"move": f"rt_gather_{x.words}", "negate": f"rt_gather_minus_{x.words}"}
            return self._site("rt_unary", kernel.get(op, f"rt_{op}"), result, x, None)
        if op in ("add", "subtract", "compare"):
            kernel_name = "rt_compare" if op == "compare" else "rt_aligned"
            return self._site("rt_add", kernel_name, result, x, y, minus=op != "add")
        if op == "divide":
            return self._site("rt_divide", "rt_quotient", result, x, y)
        if op == "multiply":
            return self._site("rt_multiply", _product(x, y), result, x, y)
        if op == "cross":
            more = (_product(x, y), 0, x.words, y.words, 0, 0, 0)
            return self._site("rt_matrix", "rt_cross", result, x, y, (0, 0), more)
        return self._matrix_product(op, result, x, y)

    def source(self) -> str:
        plans = (
            f".banked {name}\n{name}: .word {', '.join(map(str, plan))}\n"
            for plan, name in self._plans.items()
        )
        scales = (f".fixed rt_scales\n{name}: .word {n}\n" for n, name in self._scales.items())
        return "".join([*plans, *scales])

    def _matrix_product(self, op: str, result: Operand, x: Operand, y: Operand) -> list[str]:
        terms = 1 if op == "outer" else y.shape[0]
        rows, columns = x.count // terms, y.count // terms
        x_strides, y_strides = (terms, 0, 1), (0, 1, columns)
        if x.words < y.words:
            x, y, x_strides, y_strides = y, x, y_strides, x_strides
        walk = _walk(x, y, (rows, columns, terms), x_strides, y_strides)
        return self._site("rt_matrix", "rt_terms", result, x, y, *walk)

    def _site(
        self,
        entry: str,
        kernel: str,
        result: Operand,
        x: Operand,
        y: Operand | None,
        steps: tuple[int, int] | None = None,
        more: tuple[int | str, ...] = (),
        minus: bool = False,
    ) -> list[str]:
        other = y or _NOTHING
        if entry in ("rt_multiply", "rt_matrix"):
            used = x.words + other.words
        elif kernel in ("rt_quotient", "rt_sqrt"):
            used = 4
        else:
            used = max(x.words, other.words)
        # In the order of rt_plan.
        plan = (
            *(kernel, int(result.scale is None)),
            *(steps or (x.words * bool(x.shape), other.words * bool(other.shape))),
            *(x.words, -other.words if minus else other.words),
            *(result.words, 2 * result.rounding),
            *(result.count - 1, _SUM_WORDS - used),
            *more,
        )
        name = self._plans.setdefault(plan, f"rt_plan_{len(self._plans)}")
        places = (f"{each.address}, {self._scale_at(each)}" for each in (result, x, y) if each)
        return [f"TC {entry}", f".word physical({name}), {', '.join(places)}"]

    def _scale_at(self, operand: Operand) -> str:
        if operand.scale is None:
            return operand.exponent
        name = f"rt_scale_{operand.scale}".replace("-", "minus_")
        return self._scales.setdefault(operand.scale, name)


def _quicker_entry(op: str, result: Operand, x: Operand, y: Operand) -> list[str] | None:
    """The lines that enter asm/stage.asm or asm/arrays.asm, if they serve this call."""
    if (x.words, y.words) != (2, 2) or not is_pair(result):
        return None
    if result.scale is not None:
        return ["TC rt_fixed_matrix"] if op == "matmul" else None
    if result.count > _STAGE_ELEMENTS:
        return None
    larger = max(x, y, key=lambda each: each.count)
    match op:
        case "add" | "subtract" if x.shape == y.shape:
            return [f"DCA ={x.count - 1},{1 if op == 'add' else -1}", "TC rt_staged_sum"]
        case "outer":
            return [f"DCA ={x.count - 1},{y.count - 1}", "TC rt_staged_outer"]
        case "cross":
            return ["TC rt_staged_cross"]
        case "matmul" if y.shape == (3,):
            return [f"CA ={result.count - 1}", "TC rt_staged_rows"]
        # A large matrix in fixed point seldom fills its scale, and the stage would give up.
        case "matmul" if 1 < y.shape[0] <= _STAGE_ELEMENTS and larger.scale is None:
            return [f"CA ={(y.shape[0] - 1).bit_length()}", "TC rt_staged_matrix"]
    return None


def _product(x: Operand, y: Operand) -> str:
    return f"rt_gather_{x.words}" if y is _NOTHING else f"rt_product_{x.words}{y.words}"


def _walk(
    x: Operand,
    y: Operand,
    counts: tuple[int, int, int],
    x_strides: tuple[int, int, int],
    y_strides: tuple[int, int, int],
) -> tuple[tuple[int, int], tuple[int | str, ...]]:
    """The pointers' steps after each element, and the rest of a matrix plan.

    Counts and strides, in elements, are by row of the result, by column, and by term of a sum.
    """
    _, columns, terms = counts

    def steps(words: int, row: int, column: int, term: int) -> tuple[int, int, int]:
        return words * term, words * (column - (terms - 1) * term), words * (row - columns * column)

    by_term, by_column, by_row = zip(
        steps(x.words, *x_strides), steps(y.words, *y_strides), strict=True
    )
    return by_column, (_product(x, y), terms - 1, *by_term, *by_row, columns - 1)
