"""Single calls of the arithmetic runtime on the modelled computer, and their cycles."""

import math
import random
import statistics
from dataclasses import dataclass

import numpy as np

from flightsw.compiler.agc.runtime import Operand, Runtime, encode, size
from hw_model.assembler import assemble
from hw_model.computer import Computer
from hw_model.profile import Profile
from hw_model.words import from_word, to_word

_DRIVER = """
.space site, 2
.space answer, 1
.space alarms, 1
.space alarm_codes, 120
.space x, 120
.space y, 100
.space r, 100
.fixed driver at 0o4000
start:  CA site+1
        TS FB
        TC site
done:   TS answer
        TCF start
arithmetic_alarm:
        INDEX alarms
        TS alarm_codes
        INCR alarms
        RETURN
"""
_DRIVER_CYCLES = 10


@dataclass(frozen=True)
class Ran:
    words: list[int]
    a: int
    alarms: list[int]
    cycles: int


class Bench:
    """A computer that holds some calls, each (op, result, *operands) at x, y and r."""

    def __init__(self, calls, profile):
        runtime = Runtime(profile)
        lines = [_DRIVER]
        for n, call in enumerate(calls):
            lines += [f".banked call_{n}", f"call_{n}:", *runtime.emit(*call), "TCF done"]
        self.assembly = assemble("\n".join([*lines, runtime.source()]), profile)
        self._calls, self._bits, self._at = calls, profile.word_bits, self.assembly.symbols
        self._computer = Computer(self.assembly.rope, profile, alarms=False)
        variables = self.assembly.variables.items()
        work = [at for name, span in variables if name.startswith("rt_") for at in span]
        self._work_words, self._rng = np.array(work, int), np.random.default_rng(0)
        self._computer.set_stops(breakpoints=(self._at["done"] + 1,))

    def run(self, number, *operand_words):
        """Runs a call on signed words, where None stands for −0."""
        computer, (_, result, *operands) = self._computer, self._calls[number]
        for operand, words in zip(operands, operand_words, strict=True):
            for offset, word in enumerate(words):
                pattern = 2**self._bits - 1 if word is None else to_word(word, self._bits)
                computer.poke(self._at[operand.address] + offset, pattern)
        bank, offset = divmod(self._at[f"call_{number}"], 1024)
        computer.poke(self._at["site"], 0o2000 + offset)
        computer.poke(self._at["site"] + 1, bank << 10)
        computer.poke(self._at["alarms"], 0)
        self._scramble_work_words()
        start = computer.cycle
        computer.run(start + 200_000)
        if not computer.stopped or computer.registers.fb != bank << 10:
            raise RuntimeError(f"{self._calls[number]} did not return to its bank")
        return Ran(
            self._read(result.address, size(result)) if result else [],
            self._read("answer", 1)[0],
            self._read("alarm_codes", self._read("alarms", 1)[0]),
            computer.cycle - start - _DRIVER_CYCLES,
        )

    def _scramble_work_words(self):
        """Nothing that a call finds there may matter. To poke each would take most of the time."""
        sign, words = 1 << self._bits - 1, self._work_words
        self._computer._memory[words] = self._rng.integers(-sign, sign, len(words))

    def _read(self, name, count):
        start = self._at[name]
        return [from_word(self._computer.peek(start + n), self._bits) for n in range(count)]


V, M = (3,), (3, 3)
APOLLO = {
    "DAD": (207, "add", (), (), ()),
    "DMP": (247, "multiply", (), (), ()),
    "DDV": (323, "divide", (), (), ()),
    "SQRT": (290, "sqrt", (), ()),
    "SIN": (618, "sin", (), ()),
    "COS": (625, "cos", (), ()),
    "ACOS": (910, "acos", (), ()),
    "VAD": (269, "add", V, V, V),
    "DOT": (430, "matmul", (), V, V),
    "VXV": (614, "cross", V, V, V),
    "MXV": (952, "matmul", V, M, V),
    "UNIT": (906, "unit", V, V),
    "ABVAL": (480, "norm", (), V),
    "VXSC": (447, "multiply", V, V, ()),
}
"""The cycles of Apollo's interpreter with a load and a store, measured with Comanche055 on this
computer; then our operation, with the shapes of its result and its operands."""

FORMATS = {
    "2 fixed": (2, (2, 2, 2)),
    "2 fixed, mixed": (2, (4, 1, 3)),
    "2 floating": (2, (None, None, None)),
    "3 fixed": (3, (4, 1, 3)),
    "3 floating": (3, (None, None, None)),
}
"""The words, and the scales of the result and of the operands."""


def mean_cycles(op, shapes, words, scales, profile=None, runs=50):
    """From memory to memory, with operands of either sign from 0.3 to 1."""
    rng, profile = random.Random(0), profile or Profile()
    _, result, *operands = _call(op, shapes, words, scales)
    bench = Bench([(op, result, *operands)], profile)
    signs = [1] if op in ("sqrt", "log") else [1, -1]

    def draw(operand):
        values = [rng.choice(signs) * rng.uniform(0.3, 1) for _ in range(operand.count)]
        return encode(values, words, operand.scale, profile)

    return round(statistics.mean(bench.run(0, *map(draw, operands)).cycles for _ in range(runs)))


_SCALES = {"exp": [0, 1, 2, 3]}
_LEAST_SCALES = {"unit": 1, "log": 1, "atan2": 2}
_NUMPY = {
    "move": np.positive,
    "negate": np.negative,
    "compare": np.subtract,
    "norm": np.linalg.norm,
    "unit": lambda x: x / np.linalg.norm(x),
}


def survey(op, shapes, formats=16, draws=10):
    """Yields scales that a user might choose, with the mean cycles in them and in block floating.

    Half have one scale throughout. Operands lie up to seven bits below theirs.
    """
    rng, profile = random.Random(op), Profile()
    function = _NUMPY.get(op) or getattr(np, op)
    signs = [1] if op in ("sqrt", "log") else [1, -1]
    choices = _SCALES.get(op, [0, 1, 2, 4, 8, 14, 20])
    cases = []
    for number in range(formats):
        is_uniform = number % 2
        scales = [rng.choice(choices) for _ in shapes[1:]]
        scales = scales[:1] * len(scales) if is_uniform else scales
        sizes = [2.0 ** (scale - rng.choice([0, 1, 2, 3, 5, 7])) for scale in scales]
        sizes = [1] if op in ("asin", "acos") else sizes
        values = [
            [
                size * np.reshape([rng.choice(signs) * rng.uniform(0.2, 0.99) for _ in each], shape)
                for size, shape in zip(sizes, shapes[1:], strict=True)
                for each in [range(math.prod(shape))]
            ]
            for _ in range(draws)
        ]
        least = math.floor(math.log2(max(np.max(np.abs(function(*each))) for each in values))) + 1
        to = max(least, scales[0]) if is_uniform else least + rng.choice([0, 1, 2, 4])
        cases.append(((max(to, _LEAST_SCALES.get(op, to)), *scales), values))
    calls = [_call(op, shapes, 2, scales) for scales, _ in [*cases, ([None] * 3, None)]]
    bench = Bench(calls, profile)

    def cycles(number, values):
        operands = calls[number][2:]
        words = (
            [encode(np.ravel(v), 2, x.scale, profile) for v, x in zip(each, operands, strict=True)]
            for each in values
        )
        return statistics.mean(bench.run(number, *each).cycles for each in words)

    for number, (scales, values) in enumerate(cases):
        yield scales, cycles(number, values), cycles(formats, values)


def _call(op, shapes, words, scales):
    return op, *(
        None if shape is None else Operand(address, words, scale, shape)
        for address, shape, scale in zip("rxy", shapes, scales, strict=False)
    )
