"""The cycles that each operation of the runtime takes: the table of docs/arithmetic.md."""

import argparse
import random
import statistics
from dataclasses import dataclass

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

    def _read(self, name, count):
        start = self._at[name]
        return [from_word(self._computer.peek(start + n), self._bits) for n in range(count)]


V, M = (3,), (6, 6)
# The shapes of the result and of the operands.
ROWS = [
    *((op, (), ()) for op in ("move", "negate", "abs", "sqrt")),
    *((op, (), (), ()) for op in ("add", "subtract", "multiply", "divide", "atan2")),
    ("sign", None, ()),
    ("compare", None, (), ()),
    *((op, (), ()) for op in ("sin", "cos", "asin", "acos", "log", "exp")),
    ("add", V, V, V),
    ("multiply", V, V, ()),
    ("divide", V, V, ()),
    ("matmul", (), V, V),
    ("cross", V, V, V),
    ("norm", (), V),
    ("unit", V, V),
    ("matmul", V, (3, 3), V),
    ("outer", (3, 3), V, V),
    ("transpose", (3, 3), (3, 3)),
    ("matmul", (6,), M, (6,)),
]
# Words and scale.
COLUMNS = {"2 normalised": (2, None), "2 fixed": (2, 4), "3 fixed": (3, 4)}


def mean_cycles(op, shapes, words, scale, profile):
    rng = random.Random(0)
    result, *operands = (
        None if shape is None else Operand(address, words, scale, shape)
        for address, shape in zip("rxy", shapes, strict=False)
    )
    bench = Bench([(op, result, *operands)], profile)
    signs = [1] if op in ("sqrt", "log") else [1, -1]

    def draw(operand):
        values = [rng.choice(signs) * rng.uniform(0.1, 1) for _ in range(operand.count)]
        return encode(values, words, scale, profile)

    return round(statistics.mean(bench.run(0, *map(draw, operands)).cycles for _ in range(50)))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--word-bits", type=int, default=15)
    profile = Profile(word_bits=parser.parse_args().word_bits)
    print(f"| Operation | Operands | {' | '.join(COLUMNS)} |\n|---|---|{'--:|' * len(COLUMNS)}")
    for op, *shapes in ROWS:
        cycles = [mean_cycles(op, shapes, *column, profile) for column in COLUMNS.values()]
        operands = ", ".join("×".join(map(str, shape)) or "1" for shape in shapes[1:])
        print(f"| `{op}` | {operands} | {' | '.join(f'{each:,}' for each in cycles)} |")


if __name__ == "__main__":
    main()
