"""Random programs on both engines. The bound follows the formats as docs/language.md gives them."""

import math
import random
from dataclasses import dataclass

import numpy as np
import pytest

from flightsw.compiler import CompiledRoutine
from flightsw.floating import FloatEngine
from flightsw.language import Load, Program, job
from hw_model.profile import Profile

LAST_PLACES = 4
"""Allowed to each operation; an elementary function is held to two words."""


@dataclass
class Term:
    text: str
    value: np.ndarray
    error: float
    scale: int | None
    words: int

    @property
    def size(self):
        return float(np.max(np.abs(self.value)))


class Writer:
    """Writes a routine, and follows its values and their greatest possible errors."""

    def __init__(self, seed, bits):
        self.random, self.bits = random.Random(seed), bits - 1
        self.variables, self.lines = [], []

    def rounded(self, text, value, error, scale, words, good_words=3):
        size = float(np.max(np.abs(value))) + error
        top = math.frexp(size)[1] if scale is None else scale
        place = 2.0 ** (top - self.bits * min(words, good_words))
        return Term(
            text, np.asarray(value), error + LAST_PLACES * place + 1e-15 * size, scale, words
        )

    def declare(self, term):
        least = math.frexp(2 * (term.size + term.error))[1]
        scale = self.random.choice([None, least, least + 2])
        words = self.random.choice([1, 2, 2, 2, 3, 3])
        name = f"v{len(self.variables)}"
        self.variables.append(self.rounded(name, term.value, term.error, scale, words))
        kind = "Vector" if term.value.ndim else "float"
        rounding = self.random.random() < 0.7
        return f"{name}: Annotated[{kind}, Format({scale}, {words}, rounding={rounding})]"

    def term(self, ndim, depth):
        if not depth:
            return self.random.choice([v for v in self.variables if v.value.ndim == ndim])
        a, b = self.term(ndim, depth - 1), self.term(ndim, self.random.randrange(depth))
        k, u = self.term(0, depth - 1), self.term(1, depth - 1)
        w = self.term(1, 0)

        def result(text, value, error, scale, *operands, good_words=3):
            words = max(2, *(each.words for each in operands))
            return self.rounded(text, value, error, scale, words, good_words)

        def fixed(combine, *terms):
            scales = [each.scale for each in terms]
            return None if None in scales else combine(scales)

        def product_error(x, y):
            return x.size * y.error + y.size * x.error + x.error * y.error

        sum_scale = fixed(lambda scales: max(scales) + 1, a, b)
        choices = [
            result(f"({a.text} + {b.text})", a.value + b.value, a.error + b.error, sum_scale, a, b),
            result(f"({a.text} - {b.text})", a.value - b.value, a.error + b.error, sum_scale, a, b),
            result(
                f"({a.text} * {k.text})",
                a.value * k.value,
                product_error(a, k),
                fixed(sum, a, k),
                a,
                k,
            ),
            result(f"(-{a.text} / 4)", -a.value / 4, a.error / 4, fixed(lambda s: s[0] - 1, a), a),
            result(f"normalise({a.text})", a.value, a.error, None, a),
        ]
        if k.size > 4 * k.error:
            error = (a.error + a.size / k.size * k.error) / (k.size - k.error)
            choices.append(result(f"({a.text} / {k.text})", a.value / k.value, error, None, a, k))
        if k.size > 4 * k.error:
            picked, error = a if k.value > 0 else b, max(a.error, b.error)
            text = f"normalise({a.text} if {k.text} > 0 else {b.text})"
            choices.append(result(text, picked.value, picked.error, None, a, b))
            choices[-1].words, choices[-1].error = 2, choices[-1].error + error
        if ndim:
            scale, error = fixed(lambda s: sum(s) + 1, u, w), 2 * product_error(u, w)
            choices.append(
                result(f"cross({u.text}, {w.text})", np.cross(u.value, w.value), error, scale, u, w)
            )
            if u.size > 8 * u.error:
                length = np.linalg.norm(u.value)
                choices.append(
                    result(f"unit({u.text})", u.value / length, 4 * u.error / length, 1, u)
                )
        else:
            scale, error = fixed(lambda s: sum(s) + 2, u, w), 3 * product_error(u, w)
            choices += [
                result(f"dot({u.text}, {w.text})", u.value @ w.value, error, scale, u, w),
                result(f"norm({u.text})", np.linalg.norm(u.value), 2 * u.error, None, u),
                Term(f"{u.text}[1]", u.value[1], u.error, u.scale, u.words),
            ]
            if a.size > 4 * a.error:
                root = math.sqrt(a.size)
                choices.append(result(f"sqrt(abs({a.text}))", root, 2 * a.error / root, None, a))
            if a.size < 4:
                choices.append(
                    result(f"sin({a.text})", np.sin(a.value), a.error, 1, a, good_words=2)
                )
        return self.random.choice(choices)

    def program(self):
        shapes = [(), (), (3,), (3,)]
        generator = np.random.default_rng(self.random.getrandbits(32))
        inputs = [generator.normal(size=shape) * 10 ** generator.uniform(-2, 3) for shape in shapes]
        parameters = [self.declare(Term("", np.asarray(each), 0.0, None, 2)) for each in inputs]
        for _ in range(6):
            term = self.term(self.random.randrange(2), self.random.choice([1, 1, 2]))
            self.lines.append(f"    {self.declare(term)} = {term.text}")
        results = self.variables[len(inputs) :]
        kinds = ", ".join("Long[1]" if each.value.ndim else "Long[0]" for each in results)
        source = [
            "Long = [Annotated[kind, Format(words=3)] for kind in (float, Vector)]",
            f"@routine\ndef f({', '.join(parameters)}) -> tuple[{kinds}]:",
            *self.lines,
            f"    return {', '.join(each.text for each in results)}",
        ]
        return (
            "\n".join(source),
            [each if np.ndim(each) else float(each) for each in inputs],
            results,
        )


@job(1)
def nothing() -> None:
    pass


@pytest.mark.parametrize("bits", [15, 16, 24, 31, 32])
def test_the_engines_agree_within_the_bound_of_the_formats(flight_code, bits):
    profile, tight = Profile(word_bits=bits), 0
    for seed in range(25):
        source, inputs, results = Writer(100 * bits + seed, bits).program()
        function = flight_code(source)["f"]
        called = CompiledRoutine(function, profile)(*inputs)
        in_float = FloatEngine(Load(Program("random", (nothing,))), profile).call(function, *inputs)
        assert called.alarms == (), source
        for got, wanted, term in zip(called.value, in_float, results, strict=True):
            assert np.max(np.abs(got - wanted)) <= term.error, f"{term.text} of\n{source}"
            tight += term.error < 0.05 * term.size
    assert tight > 100, "most of the 150 bounds must mean something"
