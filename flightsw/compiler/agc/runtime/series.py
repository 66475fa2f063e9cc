"""The constants and series of the elementary functions, exact enough for any word length."""

from collections.abc import Callable
from decimal import Context
from fractions import Fraction
from itertools import count, takewhile
from math import factorial

PI = Fraction("3.14159265358979323846264338327950288419716939937510")
LN_2 = Fraction(Context(prec=50).ln(2))

SERIES_SCALE = 3
"""Every coefficient and partial sum lies within ±2^3."""

# The coefficient of z^k, and the largest z that the function's reduction leaves.
_SERIES: dict[str, tuple[Callable[[int], Fraction], Fraction]] = {
    # sin(πv) / v with z = v²
    "sine": (lambda k: (-1) ** k * PI ** (2 * k + 1) / factorial(2 * k + 1), Fraction(1, 4)),
    # atan(t) / t with z = t²
    "arctangent": (lambda k: Fraction((-1) ** k, 2 * k + 1), Fraction(172, 1000)),
    # log((1 + s) / (1 − s)) / s with z = s²
    "logarithm": (lambda k: Fraction(2, 2 * k + 1), Fraction(3, 100)),
    # 2^z
    "power": (lambda k: LN_2**k / factorial(k), Fraction(1, 2)),
}


def coefficients(name: str, bits: int) -> list[Fraction]:
    """Those that matter to so many bits, the highest power first."""
    term, largest = _SERIES[name]
    powers = takewhile(lambda k: abs(term(k)) * largest**k * 2**bits > term(0), count())
    return [term(k) for k in powers][::-1]
