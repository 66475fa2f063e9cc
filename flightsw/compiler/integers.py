"""Integer arithmetic, in line. The routines that it calls are in checks.asm."""

import ast

from flightsw.compiler.code import Code
from flightsw.compiler.source import Refusal
from flightsw.compiler.values import Constant, InAccumulator, Settled, Stored, Value

OPERATORS = (
    *(ast.Add, ast.Sub, ast.Mult, ast.FloorDiv, ast.Mod),
    *(ast.BitAnd, ast.BitOr, ast.BitXor, ast.LShift, ast.RShift),
)


def binary(code: Code, op: ast.operator, left: Settled, right: Settled) -> InAccumulator:
    match op:
        case ast.Add():
            code.emit(f"CA {code.word(left)}", f"AD {code.word(right)}", "TC checked_sum")
        case ast.Sub():
            difference(code, left, right)
            code.emit("TC checked_sum")
        case ast.Mult():
            code.emit(f"CA {code.word(left)}", f"MP {code.word(right)}", "TC checked_product")
        case ast.FloorDiv():
            _divide(code, left, right)
        case ast.Mod():
            _divide(code, left, right)
            code.emit("CA L")
        case ast.LShift() | ast.RShift():
            if not isinstance(right, Constant) or right.value < 0:
                raise Refusal("a shift needs a constant count, from 0 up")
            scaling = ast.Mult() if isinstance(op, ast.LShift) else ast.FloorDiv()
            return binary(code, scaling, left, Constant(1 << right.value))
        case _:
            _bitwise(code, op, left, right)
    return InAccumulator()


def difference(code: Code, left: Settled, right: Settled) -> None:
    """Leave it in A, whose sign is true even if it overflows."""
    if right == Constant(0):
        code.load(left)
        return
    code.emit(f"CS {code.word(right)}")
    if left != Constant(0):
        code.emit(f"AD {code.word(left)}")


def negate(code: Code, value: Value) -> InAccumulator:
    code.load(value)
    code.emit("COM")
    return InAccumulator()


def magnitude(code: Code, value: Value) -> InAccumulator:
    code.load(value)
    code.emit("CCS A", "TCF $+2", "TCF $+2", "AD =1", "NOOP")
    return InAccumulator()


def offset(code: Code, index: Value, length: int, stride: int) -> InAccumulator:
    """The index times the stride; an index out of range raises an alarm and gives 0."""
    if (length * stride) >> code.profile.magnitude_bits:
        raise Refusal(f"{length} items of {stride} words are more than one word can count")
    code.load(index)
    code.emit("TC checked_index", f".word {2 - length}, {stride}", "CA ZERO")
    return InAccumulator()


def _divide(code: Code, dividend: Settled, divisor: Settled) -> None:
    if isinstance(divisor, Stored):
        code.emit(f"CA {divisor.address()}", "BZF $+2", "TCF $+2", "TC integer_overflow")
    elif divisor.value <= 0:
        raise Refusal("`//` and `%` need a divisor above 0")
    else:
        divisor = code.snapshot(divisor)  # DV reaches only erasable memory.
    code.emit(f"CA {code.word(dividend)}", "TS L", "CA ZERO", f"DV {divisor.address()}")


def _bitwise(code: Code, op: ast.operator, left: Settled, right: Settled) -> None:
    def load_bits(value: Settled) -> None:
        code.load(value)
        if isinstance(value, Stored):
            code.emit("TC unsigned_zero")

    load_bits(left)
    code.emit("TS L")
    load_bits(right)
    orders = {ast.BitAnd: "MASK L", ast.BitOr: "ROR L", ast.BitXor: "RXOR L"}
    code.emit(orders[type(op)])
