"""Each construct on the modelled computer, against what Python itself makes of it."""

import itertools
import math
from enum import IntEnum
from typing import Annotated

import numpy as np
import pytest

from flightsw.compiler import CompiledRoutine
from flightsw.executive.alarms import OVERFLOW
from flightsw.language import (
    Format,
    Integers,
    Load,
    Matrix,
    Override,
    Program,
    Record,
    Row,
    Setting,
    Table,
    Telemetry,
    Time,
    Vector,
    job,
    normalise,
    read,
    read_vector,
    routine,
    send,
    take,
    vector,
    write,
    zeros,
)
from hw_model.devices import wiring
from hw_model.profile import Profile
from sim.check import OnboardRoutine

Number = Annotated[float, Format(8, name="number", group="numbers")]
Triple = Annotated[Vector, Format(8)]
Grid = Annotated[Matrix, Format(8, shape=(4, 5))]

WORD_LENGTHS = pytest.mark.parametrize("bits", [15, 24, 32])


def compiled(function, bits=15, **load):
    program = Program("test", (job(1)(function.function),))
    return CompiledRoutine(function, Profile(word_bits=bits), Load(program, **load))


def agrees(function, cases, bits=15, tolerance=1e-5):
    on_computer = compiled(function, bits)
    for arguments in cases:
        called = on_computer(*arguments)
        expected = function.function(*(np.copy(a) if np.ndim(a) else a for a in arguments))
        assert called.alarms == (), arguments
        pairs = (
            zip(called.value, expected, strict=True)
            if isinstance(expected, tuple)
            else [(called.value, expected)]
        )
        for got, wanted in pairs:
            assert got == pytest.approx(wanted + 0, abs=tolerance), arguments


class Colour(IntEnum):
    RED = 1
    GREEN = 5


@routine
def signed(a: int, b: int) -> tuple[int, int, int, int, int, int]:
    return a + b, a - b, a * b, -a, abs(a), max(a, b, 3) - min(a, b)


@routine
def unsigned(a: int, b: int) -> tuple[int, int, int, int, int, int]:
    return a // (b + 1), a % 7, (a - b + b) & b, a | b, a ^ b, (a << 2) + (b >> 1)


@routine
def comparisons(a: int, b: int) -> tuple[bool, bool, bool, bool, bool, bool, bool, bool]:
    return a < b, a <= b, a == b, a != b, a >= b, a > b, -1 <= a < b, a in (Colour.GREEN, -1)


@routine
def real_comparisons(a: float, b: Number) -> tuple[bool, bool, bool, bool, bool, bool, bool]:
    return a < b, a <= b, a == b, 0 < a < 2, a >= 0.0, a > 0.5 or not b, bool(a) and a != b


@WORD_LENGTHS
def test_integers_and_comparisons(bits):
    agrees(signed, itertools.product([-100, -1, 0, 1, 2, 127], repeat=2), bits)
    agrees(unsigned, itertools.product([0, 1, 6, 255, 3000], repeat=2), bits)
    agrees(comparisons, itertools.product([-16383, -1, 0, 5, 16383], repeat=2), bits)
    agrees(real_comparisons, itertools.product([-2.5, 0.0, 0.25, 2.5], repeat=2), bits)


@routine
def loops(count: int) -> tuple[int, float]:
    total = 0
    for i in range(count):
        if i == 3:
            continue
        for j in range(i, -1, -2):
            total += j
            if total > 60:
                break
        i += 100
    harmonic = 0.0
    while True:
        if count <= 0:
            break
        harmonic += 1 / count
        count -= 1
    for weight, power in ((2.0, 1), (0.5, 3)):
        harmonic += weight * harmonic**power
    return total, harmonic


def test_loops():
    agrees(loops, [(n,) for n in (-1, 0, 1, 5, 12)], tolerance=1e-4)


@routine
def arrays(grid: Grid, i: int, j: int) -> tuple[Grid, Number, Triple, float]:
    corner = grid[i, j]
    grid[:, j] = grid[:, 0] * 0.5
    grid[i] = grid[i] + grid[3]
    grid[0:2, 3:5] = grid[2:4, 0:2].T
    grid[1][j] += 1.0
    grid[3, 1:3] = 0.0
    small = normalise(grid[2, 0:3]) * 1e-3
    return grid, corner, grid[1:4, i], small[i % 3] * 1e3


@WORD_LENGTHS
def test_indexes_and_slices(bits):
    grid = np.random.default_rng(0).uniform(-50, 50, (4, 5))
    agrees(arrays, [(grid, i, j) for i in range(4) for j in (0, 4)], bits)


@routine
def halves(x: Number, y: Number = 3.0) -> tuple[Number, Number]:
    return x / 2, y / 2


@routine
def difference(x: float, y: float) -> float:
    return x - y


@routine
def calling(a: Number, b: Number) -> tuple[float, Number, Vector, Triple, int, int]:
    a, b = b, a
    low, high = halves(y=a, x=b)
    nested = difference(difference(a, b), difference(halves(low)[1], high))
    picked = a if a > b else 0.25
    return nested, picked, vector(a, 0.0, nested), vector(1.0, b, a), int(a), round(b)


@WORD_LENGTHS
def test_calls_tuples_and_conversions(bits):
    agrees(calling, [(7.75, -2.25), (-7.75, 2.75)], bits)


class Tally(Record):
    total: Number
    seen: Integers


tally = Tally()


@routine
def bump() -> Number:
    tally.total += 1.0
    return tally.total


@routine
def count_up(slot: int) -> tuple[Number, int]:
    tally.seen[slot] += 1
    return tally.total + 10 * bump(), tally.seen[slot]


def test_a_record_keeps_its_values_and_is_read_in_pythons_order():
    on_computer = compiled(count_up)
    assert [on_computer(slot).value for slot in (2, 0, 2)] == [(10, 1), (21, 1), (32, 2)]


class Planet(Row):
    number: int
    place: Triple
    terms: Matrix


PLANETS = Table("planets", Planet)
WEIGHTS = Setting("weights", (1.0, 2.0, 3.0))
DETAILED = Setting("detailed", False)


@routine
def look_up(n: int, k: int) -> tuple[int, Number, Vector, float]:
    if DETAILED.value:
        print("not compiled")
    return (
        PLANETS[n].number + len(PLANETS),
        PLANETS[n].place[k],
        PLANETS[n].terms[k],
        WEIGHTS.value[k],
    )


@WORD_LENGTHS
def test_tables_cross_banks_and_settings_fold(bits):
    random = np.random.default_rng(1)
    rows = [
        Planet(n, random.uniform(-99, 99, 3), random.normal(size=(3, 3)) * 1.1**n)
        for n in range(150)
    ]
    on_computer = compiled(
        look_up, bits, tables={PLANETS: rows}, settings={"weights": (4e9, 5, 6.0)}
    )
    for n, k in (0, 0), (53, 2), (54, 1), (149, 2):
        number, place, terms, weight = on_computer(n, k).value
        assert number == n + 150
        assert place == pytest.approx(rows[n].place[k], abs=1e-6)
        assert terms == pytest.approx(rows[n].terms[k], abs=1e-7 * 1.1**n)
        assert weight == pytest.approx((4e9, 5, 6)[k], rel=1e-3)


@routine
def keep(x: float) -> Number:
    return x


def test_overrides_change_words_rounding_and_kept_bits():
    def kept(*overrides):
        return compiled(keep, overrides=overrides)(100.99).value

    assert kept(Override("numbers", words=1)) == round(100.99 * 64) / 64
    assert kept(Override("number", words=1, scale=14, rounding=False)) == 100
    assert kept(Override("numbers", keep_bits=10)) == 100.75


@routine
def faults(x: Number, n: int) -> Number:
    items: Triple = zeros(3)
    items[n] = 1 / x
    x = x * x
    n = n * 9000
    return x


def test_alarms_name_their_line():
    on_computer = OnboardRoutine(faults)
    first = faults.function.__code__.co_firstlineno
    assert on_computer(2.0, 1).alarms == ()
    assert on_computer(0.0, 1).alarms == (f"division by zero at {__file__}:{first + 3}",)
    assert on_computer(2.0, -1).alarms == ()
    assert on_computer(2.0, -4).alarms[:1] == (f"index out of range at {__file__}:{first + 3}",)
    assert on_computer(2.0, 3).alarms[0] == f"index out of range at {__file__}:{first + 3}"
    assert on_computer(2.0, 2).alarms == (f"overflow at {__file__}:{first + 5}",)
    saturated = on_computer(-17.0, 0)
    assert saturated.alarms == (f"overflow at {__file__}:{first + 4}",)
    assert saturated.value == pytest.approx(256)


class Note(Telemetry, code=77):
    count: int
    when: Time


@routine
def talk(direction: Vector) -> tuple[Time, Vector, int]:
    write(wiring.THRUSTER_DIRECTION, direction)
    write(wiring.CLOCK_WAKE_TIME, read(wiring.CLOCK_TIME) + 0.5)
    send(Note(count=-3, when=2.0**14 + 2.0**-14))
    return (
        read(wiring.CLOCK_WAKE_TIME),
        read_vector(wiring.THRUSTER_DIRECTION),
        take(wiring.ACCELEROMETER_X),
    )


@WORD_LENGTHS
def test_devices_see_the_same_digits_at_any_word_length(bits):
    on_computer = compiled(talk, bits)
    computer, written = on_computer.computer, []
    run = computer.run
    computer.run = lambda until: run(until, lambda _, *write: written.append(write))
    computer.set_channels(wiring.CLOCK_TIME.channel, wiring.CLOCK_TIME.encode([123456.75]))
    computer.poke(wiring.ACCELEROMETER_X.address, 9)
    direction = [0.5, -0.25 - 2.0**-27, 1 - 2.0**-14]
    time_s, echoed, pulses = on_computer(direction).value
    assert (time_s, list(echoed), pulses) == (123457.25, direction, 9)
    assert computer.peek(wiring.ACCELEROMETER_X.address) == 0
    digits = [digit for _, digit in written]
    assert wiring.THRUSTER_DIRECTION.decode(digits[:6]) == direction
    assert written[9:] == [(wiring.RECORDER.channel, digit) for digit in (77, -3, 1, 0, 1)]


@routine
def doubled(x: float, y: float) -> float:
    return 2 * difference(x, y)


@routine
def outer_call(x: float) -> float:
    return difference(x, math.pi)


def test_a_replacement_can_call_what_it_replaces():
    program = Program("test", ()).replacing(difference, doubled)
    called = CompiledRoutine(outer_call, load=Load(program))(1.0)
    assert called.value == pytest.approx(2 * (1 - math.pi))


@routine
def overdrive() -> Vector:
    write(wiring.THRUSTER_DIRECTION, normalise(read_vector(wiring.THRUSTER_DIRECTION)) * 5)
    return read_vector(wiring.THRUSTER_DIRECTION)


@WORD_LENGTHS
def test_a_value_too_large_for_its_port_saturates(bits):
    on_computer, port = compiled(overdrive, bits), wiring.THRUSTER_DIRECTION
    on_computer.computer.set_channels(port.channel, port.encode([1.0, -1.0, 0.25]))
    called = on_computer()
    assert list(called.value) == [2 - 2.0**-27, -2 + 2.0**-27, 1.25]
    assert called.alarms[0][0] == OVERFLOW.code
