"""Every operation of the runtime, on the modelled computer, against exact arithmetic."""

import contextlib
import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction

import mpmath
import numpy as np
import pytest

from flightsw.compiler.agc.runtime import Operand, Runtime, decode, encode
from hw_model.profile import Profile
from tests.experiments.arithmetic import APOLLO, Bench, survey

every_word_length = pytest.mark.parametrize("bits", [15, 16, 24, 31, 32])

OVERFLOW, ZERO_DIVISOR, DOMAIN = 1, 2, 3
TWO = Fraction(2)
HALF = Fraction(1, 2)
mpmath.mp.prec = 400


def precisely(function):
    """An mpmath function, on rationals."""

    def wrapped(*values):
        answer = function(*(mpmath.mpf(v.numerator) / v.denominator for v in values))
        return int(mpmath.sign(answer)) * abs(int(answer.man)) * TWO ** int(answer.exp)

    return wrapped


root = precisely(mpmath.sqrt)
EXACT = {
    "move": lambda x: x,
    "negate": lambda x: -x,
    "abs": abs,
    "add": lambda x, y: x + y,
    "subtract": lambda x, y: x - y,
    "multiply": lambda x, y: x * y,
    "divide": lambda x, y: x / y,
    "matmul": lambda x, y: x @ y,
    "outer": np.outer,
    "cross": lambda x, y: np.roll(x, -1) * np.roll(y, 1) - np.roll(x, 1) * np.roll(y, -1),
    "transpose": np.transpose,
    "sqrt": np.frompyfunc(root, 1, 1),
    "norm": lambda x: root(x @ x),
    "unit": lambda x: x / root(x @ x),
}

# The shapes of the result and of the operands.
V, M = (3,), (2, 3)
UNARY = [((), ()), (V, V), (M, M)]
BINARY = [((), (), ()), ((), (), ()), (V, V, V), (V, (), V), (V, V, ()), (M, M, M)]
BINARY += [(M, M, ()), ((1,), (), (1,))]
SHAPES = {
    **dict.fromkeys(["move", "negate", "abs", "sqrt"], UNARY),
    **dict.fromkeys(["add", "subtract", "multiply", "divide"], BINARY),
    "matmul": [
        *(((), V, V), ((), (9,), (9,)), ((2,), M, V), (V, (2,), M), ((2, 4), M, (3, 4))),
        *(((2,), (2, 8), (8,)), ((2,), (2, 9), (9,)), (M, (2, 1), (1, 3))),
    ],
    "outer": [(M, (2,), V), ((1, 1), (1,), (1,))],
    "cross": [(V, V, V)],
    "transpose": [((3, 2), M)],
    "norm": [((), V), ((), (6,))],
    "unit": [(V, V)],
}


def stated_error(op, result, *operands):
    """In last places of the result, as docs/language.md gives it."""
    rounded_twice = result.scale is None and result.shape
    places = HALF if result.rounding and not rounded_twice else 1
    if op == "norm":
        places += Fraction(7, 10)
    elif op == "unit":
        places += Fraction(29, 10)
    elif op == "divide" and result.words == 2 and operands[0].shape and not operands[1].shape:
        places += Fraction(11, 10)
    common = (result.words, result.scale, result.rounding) == (2, None, True)
    return places + Fraction(1, 10 if common else 100)


def random_words(rng, operand, bits):
    """Mantissas rich in ±0, ±1, full words and mixed signs; None stands for −0."""
    full = 2 ** (bits - 1) - 1
    edges = [0, None, 1, -1, full, -full, full // 2 + 1, -(full // 2) - 1, full // 2, full - 1]
    style = rng.random()

    def word(place):
        if style < 0.3 or rng.random() < 0.1:
            return rng.choice(edges)
        if style < 0.7 and place == 0:
            return rng.choice([-1, 1]) * rng.randint(full // 2 + 1, full)
        return rng.randint(-full, full) >> (rng.randrange(bits) if style > 0.85 else 0)

    words = [word(place) for _ in range(operand.count) for place in range(operand.words)]
    spread = rng.choice([1, 4, bits])
    return words + [rng.randint(-spread, spread)] * (operand.scale is None)


def value_of(words, operand, profile):
    values = decode([word or 0 for word in words], operand.words, operand.scale, profile)
    return np.array(values, object).reshape(operand.shape)[()]


def random_call(rng, op, shapes, common):
    """All of two rounded words, which have the quickest ways; or each in any format."""

    fixed_share = rng.choice([0, 0.5, 1, 1])
    spread = rng.choice([0, 2, 8, 40])

    def operand(address, shape, scales):
        if common:
            scale = rng.randint(-spread, spread) if rng.random() < fixed_share else None
            return Operand(address, 2, scale, shape)
        scale = rng.choice([None, rng.choice(scales)])
        return Operand(address, rng.randint(1, 3), scale, shape, rng.random() < 0.75)

    result = operand("r", shapes[0], range(-2, 24))
    operands = [operand(a, s, range(-6, 12)) for a, s in zip("xy", shapes[1:], strict=False)]
    if rng.random() < 0.3:
        result = replace(result, address=rng.choice(operands).address)
    return op, result, *operands


def check_result(ran, exact, call, profile, places):
    op, result, *_ = call
    bits = result.words * profile.magnitude_bits
    scale = ran.words[-1] if result.scale is None else result.scale
    last_place, exact = TWO ** (scale - bits), np.ravel(np.array(exact, object))
    got = decode(ran.words, result.words, result.scale, profile)
    largest, peak = TWO**scale - last_place, max(abs(exact))
    for wanted, value in zip(exact, got, strict=True):
        assert abs(value - max(-largest, min(largest, wanted))) <= places * last_place
    if result.scale is None:
        assert not ran.alarms
        if op not in ("negate", "transpose"):  # which may keep the operand's exponent
            assert peak == 0 or max(map(abs, got)) >= TWO**scale * Fraction(48, 100)
    elif peak < largest + (1 - places) * last_place:
        assert not ran.alarms
    elif peak > largest + places * last_place:
        assert set(ran.alarms) == {OVERFLOW}


@every_word_length
@pytest.mark.parametrize("op", SHAPES)
def test_the_error_is_as_stated(op, bits):
    rng, profile = random.Random(f"{op} {bits}"), Profile(word_bits=bits)
    common = SHAPES[op] * (24 // len(SHAPES[op]))
    calls = [random_call(rng, op, shapes, True) for shapes in common]
    calls += [random_call(rng, op, rng.choice(SHAPES[op]), False) for _ in range(16)]
    bench = Bench(calls, profile)
    for number, call in enumerate(calls):
        _, result, *operands = call
        for _ in range(15 if result.count == 1 else 4):
            words = [random_words(rng, each, bits) for each in operands]
            if op == "sqrt":
                x = operands[0]
                values = np.ravel(abs(value_of(words[0], x, profile)))
                scale = words[0][-1] if x.scale is None else x.scale
                words = [encode(values, x.words, scale, profile) + [scale] * (x.scale is None)]
            values = [value_of(*each, profile) for each in zip(words, operands, strict=True)]
            try:
                exact = EXACT[op](*values)
            except ZeroDivisionError:
                continue
            ran = bench.run(number, *words)
            try:
                check_result(ran, exact, call, profile, stated_error(*call))
            except AssertionError as error:
                error.add_note(f"{call}\n{words}\n{ran}")
                raise


@every_word_length
def test_sign_and_compare_are_exact(bits):
    rng, profile = random.Random(bits), Profile(word_bits=bits)
    formats = list(itertools.product([1, 2, 3], [None, 0, 90]))
    calls = [("sign", None, Operand("x", *x)) for x in formats]
    calls += [
        ("compare", None, Operand("x", *x), Operand("y", *y)) for x in formats for y in formats
    ]
    calls += [("compare", None, Operand("x", 2, None), Operand("y", 2, None))] * 20
    calls += [("compare", None, Operand("x", n, 0), Operand("y", 2, 5)) for n in (1, 2, 3)]
    gaps = 1 - bits, bits, 2 - 2 * bits, 2 * bits - 1
    calls += [("compare", None, Operand("x", 2, 0), Operand("y", 2, gap)) for gap in gaps]
    bench = Bench(calls, profile)
    for number, (_, _, *operands) in enumerate(calls):
        for case in range(12):
            words = [random_words(rng, each, bits) for each in operands]
            if case < 6:  # equal, or nearly
                shared = min(each.words for each in operands) - case % 2
                words[0][:shared] = words[-1][:shared]
                if operands[0].scale is None and operands[-1].scale is None:
                    words[0][-1] = words[-1][-1] + (case > 3) * rng.randint(-3, 3)
            elif case < 9:  # the same in another format
                lesser, greater = sorted([0, -1], key=lambda n: operands[n].scale_or_zero)
                value, to = value_of(words[lesser], operands[lesser], profile), operands[greater]
                with contextlib.suppress(OverflowError):
                    words[greater] = encode(value, to.words, to.scale, profile)
            x, *y = (value_of(*each, profile) for each in zip(words, operands, strict=True))
            assert np.sign(bench.run(number, *words).a) == np.sign(x - sum(y)), (operands, words)


def answer(bits, op, result, *operands):
    """The values and alarms of one call; each operand is (words, scale, values)."""
    profile = Profile(word_bits=bits)
    formats = [Operand("xy"[n], *each[:2], np.shape(each[2])) for n, each in enumerate(operands)]
    words = [encode(values, words, scale, profile) for words, scale, values in operands]
    ran = Bench([(op, result, *formats)], profile).run(0, *words)
    return decode(ran.words, result.words, result.scale, profile), ran.alarms


@every_word_length
@pytest.mark.parametrize("sign", [1, -1])
def test_rounding_carries_into_the_high_word(bits, sign):
    place = TWO ** (1 - bits)
    below_half, below_one = sign * (HALF - place**3), sign * (1 - place**3)
    assert answer(bits, "move", Operand("r", 2, 0), (3, 0, below_half)) == ([sign * HALF], [])
    assert answer(bits, "move", Operand("r", 2, None), (3, 0, below_one)) == ([sign], [])
    largest = sign * (1 - place**2)
    assert answer(bits, "move", Operand("r", 2, 0), (3, 0, below_one)) == ([largest], [OVERFLOW])
    truncated = Operand("r", 2, 0, rounding=False)
    assert answer(bits, "move", truncated, (3, 0, below_one)) == ([largest], [])


@every_word_length
def test_whole_answers_survive_truncation(bits):
    whole = Operand("r", 1, bits - 1, (4,), rounding=False)
    assert answer(bits, "sqrt", whole, (2, None, [9, 4, 49, 48]))[0] == [3, 2, 7, 6]
    assert answer(bits, "divide", whole, (2, None, [6, -21, 8, 0]), (1, 5, 3))[0] == [2, -7, 2, 0]


@every_word_length
@pytest.mark.parametrize("keep_bits", [1, 9, 14, 20, 45, 200])
def test_keep_bits_masks_the_magnitude(bits, keep_bits):
    values = [Fraction(5, 7), Fraction(-1, 3), 0]
    result = Operand("r", 3, 0, V, keep_bits=keep_bits)
    stored = decode(encode(values, 3, 0, Profile(bits)), 3, 0, Profile(bits))
    wanted = [math.trunc(each * 2**keep_bits) / TWO**keep_bits for each in stored]
    assert answer(bits, "move", result, (3, 0, values)) == (wanted, [])


@every_word_length
def test_faults_raise_their_alarms(bits):
    fixed, normalised = Operand("r", 2, 4), Operand("r", 2, None)
    largest = 16 - TWO ** (4 - 2 * (bits - 1))
    zero, huge, tiny = (2, None, 0), (2, None, TWO**1500), (2, None, TWO**-1500)
    assert answer(bits, "divide", fixed, (2, None, -3), zero) == ([-largest], [ZERO_DIVISOR])
    assert answer(bits, "divide", fixed, zero, zero) == ([largest], [ZERO_DIVISOR])
    most = largest * TWO**2043
    assert answer(bits, "divide", normalised, tiny, zero) == ([most], [ZERO_DIVISOR])
    for scale, size in (4, largest), (None, most):
        values, alarms = answer(bits, "divide", Operand("r", 2, scale, V), (2, 3, [1, -1, 0]), zero)
        assert (values, set(alarms)) == ([size, -size, size], {ZERO_DIVISOR})
    assert answer(bits, "multiply", normalised, huge, huge) == ([most], [OVERFLOW])
    assert answer(bits, "divide", normalised, huge, tiny) == ([most], [OVERFLOW])
    assert answer(bits, "multiply", normalised, tiny, tiny) == ([0], [])
    assert answer(bits, "sqrt", normalised, (2, None, -1)) == ([0], [DOMAIN])
    assert answer(bits, "unit", Operand("r", 2, 1, V), (2, 5, [0] * 3)) == ([0] * 3, [DOMAIN])
    assert answer(bits, "log", normalised, zero)[1] == [DOMAIN]
    assert answer(bits, "sin", normalised, huge) == ([0], [DOMAIN])
    far = 2, bits + 3
    assert answer(bits, "cos", fixed, (*far, -(2 ** (bits - 1)))) == ([0], [DOMAIN])
    assert answer(bits, "acos", fixed, (*far, 2**bits)) == ([0], [DOMAIN])
    for large in 300, 2 ** (bits - 7), 2 ** (bits - 5):
        assert answer(bits, "exp", fixed, (*far, large)) == ([largest], [OVERFLOW])
        assert answer(bits, "exp", fixed, (*far, -large)) == ([0], [])
    assert answer(bits, "exp", normalised, (2, None, 5000)) == ([most], [OVERFLOW])
    assert answer(bits, "exp", normalised, (2, None, -5000)) == ([0], [])
    assert answer(bits, "atan2", normalised, zero, zero) == ([0], [])
    assert answer(bits, "acos", fixed, (2, 1, 1 + TWO ** (6 - 2 * bits))) == ([0], [])
    assert answer(bits, "acos", fixed, (2, 1, 1.001)) == ([0], [DOMAIN])


@pytest.mark.parametrize("op", ["multiply", "divide"])
def test_a_known_power_of_two_changes_only_the_exponent(op):
    profile, rng = Profile(), random.Random(op)
    calls = [
        (op, Operand("r", 2, to), Operand("x", 2, scale), Operand("y", 2, power + 1, power=power))
        for to, scale in [(None, None), (None, 3), (5, None)]
        for power in (-20, -1, 0, 3)
    ]
    bench = Bench(calls, profile)
    for (number, call), _ in itertools.product(enumerate(calls), range(10)):
        x, y = call[2:]
        words = random_words(rng, x, profile.word_bits)
        ran = bench.run(number, words, [0, 0])
        exact = EXACT[op](value_of(words, x, profile), TWO**y.power)
        check_result(ran, exact, call, profile, stated_error(*call))


@every_word_length
def test_sums_of_operands_far_apart(bits):
    rng, profile, word = random.Random(bits), Profile(word_bits=bits), bits - 1
    floating = [("subtract", *(Operand(at, 2, None, shape) for at in "rxy")) for shape in (V, (4,))]
    fixed = [
        ("subtract", Operand("r", 2, 0), Operand("x", 2, above), Operand("y", 2, -below))
        for above in (word - 1, word, word + 6, 2 * word - 1)
        for below in (-3, 0, 10, word + 3, 2 * word)
    ]
    bench = Bench(calls := floating + fixed, profile)

    def draw(x, power):
        size = 2.0 ** (power + min(0, x.scale_or_zero))
        return encode(
            [rng.uniform(-0.49, 0.49) * size for _ in range(x.count)], 2, x.scale, profile
        )

    for number, call in enumerate(calls):
        operands = call[2:]
        for gap in range(-3 * word - 2, 3 * word + 3) if call in floating else [0] * 10:
            words = [draw(call[2], 0), draw(call[3], gap)]
            x, y = (value_of(*each, profile) for each in zip(words, operands, strict=True))
            check_result(bench.run(number, *words), x - y, call, profile, stated_error(*call))


@pytest.mark.parametrize("bits", [15, 32])
@pytest.mark.parametrize("words", [2, 3])
def test_a_sum_with_a_full_operand_of_a_far_smaller_scale(bits, words):
    profile, word = Profile(word_bits=bits), bits - 1
    calls = [
        ("add", Operand("r", 2, 0), Operand("x", words, above), Operand("y", 2, -below))
        for above in (1, word, word + 6, 2 * word - 1)
        for below in (word - 6, word - 1, word, word + 1, 2 * word - 1, 2 * word)
    ]
    bench, full = Bench(calls, profile), 2**word - 1
    for (number, call), y in itertools.product(enumerate(calls), ([full] * 2, [-full] * 2)):
        x = encode(0.3, words, call[2].scale, profile)
        exact = value_of(x, call[2], profile) + value_of(y, call[3], profile)
        check_result(bench.run(number, x, y), exact, call, profile, stated_error(*call))


@every_word_length
@pytest.mark.parametrize("count", [3, 4])
def test_an_array_at_the_limits_of_its_exponent(bits, count):
    result, place = Operand("r", 2, None, (count,)), TWO ** (2 - 2 * bits)
    values = np.array([HALF, -HALF / 4, 0, 0][:count], object)

    def times(scalar, array):
        return answer(bits, "multiply", result, (2, None, scalar), array)

    largest = (1 - place) * TWO**2047
    assert times(TWO**1049, (2, 1000, values * TWO**1000)) == (
        [largest, -(TWO**2046), 0, 0][:count],
        [OVERFLOW],
    )
    assert times(TWO**-1060, (2, -1000, values / TWO**1000)) == ([*values / TWO**2060], [])
    assert times(TWO**-1500, (2, -1000, values / TWO**1000)) == ([0] * count, [])
    assert times(0, (2, 0, values)) == times(3, (2, 0, 0 * values)) == ([0] * count, [])
    for scale in (0, -2047, 2047):
        least = values * 8 * place * TWO**scale
        assert answer(bits, "move", result, (2, scale, least)) == ([*least], [])
    assert answer(bits, "move", result, (2, 9, 0 * values)) == ([0] * count, [])


@every_word_length
@pytest.mark.parametrize("zero", [(2, 60, 0), (2, None, 0)])
def test_zero_swallows_nothing(bits, zero):
    tiny = 3 * TWO**-200
    assert answer(bits, "subtract", Operand("r", 2, None), zero, (2, None, tiny)) == ([-tiny], [])


ARGUMENTS = {
    "sin": lambda rng: [rng.uniform(-8, 8)],
    "cos": lambda rng: [rng.uniform(-8, 8)],
    "asin": lambda rng: [rng.choice([rng.uniform(-1, 1), 1 - rng.random() ** 20, 1, -1])],
    "acos": lambda rng: [rng.choice([rng.uniform(-1, 1), 1 - rng.random() ** 20, 1, -1])],
    "atan2": lambda rng: [rng.uniform(-1, 1), rng.choice([rng.uniform(-1, 1), 0, 1e-9, -1])],
    "log": lambda rng: [math.exp(rng.gauss() * 10 ** rng.randint(-6, 2))],
    "exp": lambda rng: [rng.uniform(-40, 40)],
}


FUNCTION_FORMATS = {
    # The scales of the operands and of the result, where it is not block floating.
    "sin": [(3, 1), (6, 1), (4, 0), (13, 0), (14, 1), (20, 1)],
    "cos": [(3, 1), (3, 3), (9, 1), (17, 1)],
    "asin": [(1, 2), (1, 1), (14, 1), (16, 2)],
    "acos": [(1, 2), (5, 2), (23, 20)],
    "atan2": [(1, 2), (9, 5)],
    "log": [(None, 10)],
    "exp": [(6, None), (6, 58), (8, 60), (9, 58), (20, 58)],
}


@every_word_length
@pytest.mark.parametrize("op", ARGUMENTS)
def test_functions_are_good_to_two_words(op, bits, cases=60):
    """Within 3.5 last places; near a zero of sin or cos, plus the error of the reduction."""
    rng, profile = random.Random(f"{op} {bits}"), Profile(word_bits=bits)
    calls = [
        (op, Operand("r", 2, to), *(Operand(at, 2, scale) for at in "xy"[: 1 + (op == "atan2")]))
        for scale, to in [(None, None), *FUNCTION_FORMATS[op]]
    ]
    bench = Bench(calls, profile)
    for (number, (_, result, x, *_)), case in itertools.product(enumerate(calls), range(cases)):
        values = ARGUMENTS[op](rng)
        if op != "log" and case % 4 == 0:
            values[0] *= 1e-2 / 10 ** rng.randrange(9)
        words = [encode(value, 2, x.scale, profile) for value in values]
        values = [decode(each, 2, x.scale, profile)[0] for each in words]
        if op == "atan2" and not any(values):
            continue
        ran = bench.run(number, *words)
        scale = ran.words[-1] if result.scale is None else result.scale
        bound = Fraction(7, 2) * TWO ** (scale - 2 * (bits - 1))
        if op in ("sin", "cos"):
            bound += (abs(values[0]) + (op == "cos")) * TWO ** (2 - 3 * (bits - 1))
        exact = precisely(getattr(mpmath, op))(*values)
        assert abs(decode(ran.words, 2, result.scale, profile)[0] - exact) <= bound, (x, values)
        assert not ran.alarms


def test_encoding_is_the_nearest_and_refuses_what_does_not_fit():
    profile = Profile()
    assert encode(-0.75, 2, 0, profile) == [-0o30000, 0]
    assert encode([6, 1], 1, None, profile) == [0o30000, 0o4000, 3]
    assert encode(1 - 2**-40, 2, None, profile) == [0o20000, 0, 1]
    assert decode([1, -1], 2, 28, profile) == [2**14 - 1]
    for value in (1, math.inf, math.nan):
        with pytest.raises(OverflowError):
            encode(value, 2, 0, profile)


def test_shapes_that_do_not_agree_are_refused():
    with pytest.raises(ValueError, match=r"no matmul of the shapes \(2, 3\), \(2, 3\)"):
        Runtime(Profile()).emit("matmul", *[Operand(name, 2, 0, M) for name in "rxy"])


@every_word_length
@pytest.mark.parametrize(
    ("op", "scale", "to", "least", "most"),
    [
        ("sin", -3, -3, -0.124, 0.124),
        ("sin", 1, -2, -0.25, 0.25),
        ("cos", 3, 0, 0.01, 3.1),
        ("exp", -8, 1, -0.0039, 0.0039),
        ("exp", 3, 0, -7.9, -0.001),
        ("log", 2, 1, 0.14, 3.9),
        ("acos", 1, 1, -0.4, 1),
        ("acos", -1, 2, -0.49, 0.49),
        ("asin", 0, 1, -0.999, 0.999),
        ("asin", 1, 0, -0.84, 0.84),
        ("asin", 16, -1, -0.47, 0.47),
    ],
)
def test_a_result_that_fills_a_small_scale_is_as_good(bits, op, scale, to, least, most):
    rng, profile = random.Random(bits), Profile(word_bits=bits)
    bench = Bench([(op, Operand("r", 2, to), Operand("x", 2, scale))], profile)
    for _ in range(30):
        words = encode(rng.uniform(least, most), 2, scale, profile)
        exact = precisely(getattr(mpmath, op))(*decode(words, 2, scale, profile))
        (got,) = decode(bench.run(0, words).words, 2, to, profile)
        assert abs(got - exact) <= Fraction(7, 2) * TWO ** (to - 2 * (bits - 1))


SQUARE = 3, 3
OTHERS = [
    *((op, (), ()) for op in ("move", "abs", "asin", "log", "exp")),
    *((op, (), (), ()) for op in ("subtract", "atan2")),
    ("compare", None, (), ()),
    ("divide", V, V, ()),
    ("multiply", V, V, V),
    ("multiply", SQUARE, SQUARE, ()),
    ("move", V, V),
    ("outer", SQUARE, V, V),
    ("matmul", SQUARE, SQUARE, SQUARE),
]


@pytest.mark.parametrize("case", [*APOLLO.values(), *((math.inf, *it) for it in OTHERS)], ids=str)
def test_fixed_point_beats_block_floating_point_and_apollos_interpreter(case):
    apollo, op, *shapes = case
    rows = list(survey(op, shapes))
    for scales, fixed, floating in rows:
        assert fixed <= min(floating, apollo) and floating <= 2 * apollo, scales
    assert sum(row[1] for row in rows) <= 0.95 * sum(row[2] for row in rows)


def test_a_fixed_point_add_takes_60_cycles_unless_an_operand_has_a_far_greater_scale():
    profile, rng = Profile(), random.Random(0)
    scales = itertools.combinations_with_replacement([-30, -21, -15, -14, -13, -5, 0, 1, 7, 12], 2)
    calls = [("add", Operand("r", 2, 0), Operand("x", 2, x), Operand("y", 2, y)) for x, y in scales]
    bench = Bench(calls, profile)
    for number, (_, _, *operands) in enumerate(calls):

        def draw(x):
            return encode(rng.uniform(-0.49, 0.49) * min(1, 2**x.scale), 2, x.scale, profile)

        cycles = [bench.run(number, *map(draw, operands)).cycles for _ in range(40)]
        assert np.mean(cycles) <= 60, operands


@pytest.mark.parametrize(("op", "shape"), [("negate", ()), ("negate", V), ("transpose", SQUARE)])
def test_what_only_moves_words_is_as_quick_but_for_a_change_of_scale(op, shape):
    """Block floating point then shifts nothing, so the two steps are held to its two."""
    moving = min(floating for *_, floating in survey("move", [shape, shape], formats=2))
    for (to, scale), fixed, floating in survey(op, [shape, shape]):
        assert fixed <= floating + moving * (to != scale), (to, scale)
