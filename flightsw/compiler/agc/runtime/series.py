"""The constants and series of the elementary functions, exact enough for any word length."""

import functools
from collections.abc import Callable
from decimal import Context
from fractions import Fraction
from itertools import count, takewhile
from math import comb, factorial

PI = Fraction("3.14159265358979323846264338327950288419716939937510")
LN_2 = Fraction(Context(prec=50).ln(2))

_ZERO = Fraction(0)
# Each function is v + v z P(z), but the cosine is 1 + z P(z). Here are the coefficient of z^k in P,
# and the least and the greatest z that the function's reduction leaves.
_SERIES: dict[str, tuple[Callable[[int], Fraction], Fraction, Fraction]] = {
    # With z = v²:
    "sine": (lambda k: Fraction(-((-1) ** k), factorial(2 * k + 3)), _ZERO, Fraction(5, 8)),
    "cosine": (lambda k: Fraction(-((-1) ** k), factorial(2 * k + 2)), _ZERO, Fraction(5, 8)),
    "arcsine": (
        lambda k: Fraction(comb(2 * k + 2, k + 1), 4 ** (k + 1) * (2 * k + 3)),
        _ZERO,
        Fraction(257, 1024),
    ),
    "arctangent": (lambda k: Fraction(-((-1) ** k), 2 * k + 3), _ZERO, Fraction(257, 1024)),
    "logarithm": (lambda k: Fraction(1, 2 * k + 3), _ZERO, Fraction(1, 32)),  # atanh v
    # With z = v, for exp v − 1:
    "exponential": (lambda k: Fraction(1, factorial(k + 2)), Fraction(-45, 64), Fraction(45, 64)),
    # With z = v, for 32 (exp(v / 32) − 1):
    "small_exponential": (
        lambda k: Fraction(1, factorial(k + 2) * 32 ** (k + 1)),
        Fraction(-45, 64),
        Fraction(45, 64),
    ),
}


def power_of_two(numerator: int, denominator: int) -> Fraction:
    context = Context(prec=50)
    return Fraction(context.power(2, context.divide(numerator, denominator)))


@functools.cache
def coefficients(name: str, bits: int) -> tuple[Fraction, ...]:
    """The fewest that give z P(z) to a third of so many bits' last place, the highest power first.

    Taylor's series is economised: its last term is traded for a Chebyshev polynomial's lower ones.
    """
    term, least, greatest = _SERIES[name]
    allowed = Fraction(1, 3 * 2**bits) / greatest
    powers = takewhile(lambda k: abs(term(k)) * greatest**k > allowed / 64, count())
    terms = [term(k) for k in powers]
    while terms:
        chebyshev = _chebyshev(len(terms) - 1, least, greatest)
        weight = terms[-1] / chebyshev[-1]
        allowed -= abs(weight)
        if allowed < 0:
            break
        terms = [each - weight * other for each, other in zip(terms, chebyshev, strict=True)][:-1]
    return tuple(reversed(terms))


@functools.cache
def _chebyshev(degree: int, least: Fraction, greatest: Fraction) -> list[Fraction]:
    """That of an interval, with its lowest power first."""
    slope = 2 / (greatest - least)
    offset = -1 - slope * least
    if degree < 2:
        return [offset, slope] if degree else [Fraction(1)]
    before, last = (_chebyshev(degree - less, least, greatest) for less in (2, 1))
    offset, slope = 2 * offset, 2 * slope
    columns = zip([*last, _ZERO], [_ZERO, *last], [*before, _ZERO, _ZERO], strict=True)
    return [offset * a + slope * b - c for a, b, c in columns]
