"""The instructions at every word length, against Python's integers."""

import functools

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hw_model.assembler import assemble
from hw_model.computer import Computer
from hw_model.errors import InputError
from hw_model.profile import Profile
from hw_model.rope import Rope
from hw_model.words import from_word, to_word

A, L, X, Y = 0, 1, 0o100, 0o101
every_length = pytest.mark.parametrize("bits", [15, 16, 24, 31, 32])


@functools.cache
def loaded(source, profile):
    program = assemble(f".fixed main at 0o4000\n{source}\nend: TCF end", profile)
    computer = Computer(program.rope, profile, alarms=False)
    computer.set_stops(breakpoints=[program.symbols["end"]])
    return computer, computer.snapshot()


def ran(source, bits, words=(), **design):
    """The computer at the end of the source, begun with signed words at some addresses."""
    computer, fresh = loaded(source, Profile(word_bits=bits, **design))
    computer.restore(fresh)
    for address, value in dict(words).items():
        computer.poke(address, to_word(value, bits))
    computer.run(500)
    assert computer.stopped
    return computer


def values(computer, *addresses):
    return [from_word(computer.peek(each), computer.profile.word_bits) for each in addresses]


def draw(data, bits, count):
    most = 2 ** (bits - 1) - 1
    word = st.integers(-most, most) | st.sampled_from([0, 1, -1, most, -most])
    return [data.draw(word) for _ in range(count)]


def sign(value):
    return (value > 0) - (value < 0)


@every_length
@given(data=st.data())
def test_a_sum_and_its_overflow(bits, data):
    a, x = draw(data, bits, 2)
    computer = ran("AD 0o100\nTS 0o101\nCA ZERO", bits, {A: a, X: x})
    carry, rest = divmod(abs(a + x), 2 ** (bits - 1))
    assert values(computer, A, Y) == [sign(a + x) * carry, sign(a + x) * rest]


@every_length
@given(data=st.data())
def test_a_double_sum(bits, data):
    a, low, x, y = draw(data, bits, 4)
    base = 2 ** (bits - 1)
    carry, zero, high, rest = values(ran("DAS 0o100", bits, {A: a, L: low, X: x, Y: y}), A, L, X, Y)
    assert (carry * base + high) * base + rest == (a + x) * base + low + y
    assert zero == 0


@every_length
@given(data=st.data())
def test_a_product(bits, data):
    a, x = draw(data, bits, 2)
    expected = [sign(a * x) * part for part in divmod(abs(a * x), 2 ** (bits - 1))]
    assert values(ran("MP 0o100", bits, {A: a, X: x}), A, L) == expected


@every_length
@given(data=st.data())
def test_a_quotient_of_words_of_mixed_sign(bits, data):
    low, *pair = draw(data, bits, 3)
    a, x = sorted(pair, key=abs)
    if abs(a) == abs(x):
        a, x = 0, x or 1
    dividend = a * 2 ** (bits - 1) + low
    quotient, remainder = divmod(abs(dividend), abs(x))
    expected = [sign(dividend * x) * quotient, sign(dividend) * remainder]
    assert values(ran("DV 0o100", bits, {A: a, L: low, X: x}), A, L) == expected


@every_length
@given(data=st.data())
def test_editing_acts_on_the_whole_word(bits, data):
    (a,) = draw(data, bits, 1)
    computer = ran("TS CYR\nTS SR\nTS CYL\nTS EDOP", bits, {A: a})
    text = f"{to_word(a, bits):0{bits}b}"
    edited = text[-1] + text[:-1], text[0] + text[:-1], text[1:] + text[0], text[-14:-7]
    assert [computer.peek(0o20 + n) for n in range(4)] == [int(each, 2) for each in edited]


@every_length
def test_a_number_and_its_negative_sum_to_minus_zero(bits):
    assert ran("AD 0o100", bits, {A: 5, X: -5}).peek(A) == 2**bits - 1


@every_length
@pytest.mark.parametrize(("word", "branch"), [("3", 1), ("0", 2), ("-3", 3), ("-0", 4)])
def test_ccs_has_four_branches(bits, word, branch):
    source = f"CA ={word}\nCCS A\n" + "INCR 0o100\n" * 4
    assert values(ran(source, bits), A, X) == [2 * (branch % 2), 5 - branch]


@every_length
@pytest.mark.parametrize("instruction", ["CS", "AD", "DCA"])
@pytest.mark.parametrize("index", [-2, 0, 3])
def test_an_index_may_be_negative(bits, instruction, index):
    table = {0o200 + n: 50 + n for n in range(-2, 5)}
    computer = ran(f"INDEX 0o100\n{instruction} 0o200", bits, {X: index} | table)
    assert abs(*values(computer, A)) == 50 + index


@every_length
def test_bank_registers_hold_15_bit_patterns(bits):
    r = ran("CS ZERO\nTS BB", bits).registers
    assert (r.eb, r.fb, r.bb) == (0o3400, 0o76000, 0o76007)


@every_length
def test_a_timer_overflows_at_the_top_of_the_word(bits):
    computer = ran("INHINT", bits, {0o25: 2 ** (bits - 1) - 1})
    computer.set_stops()
    computer.run(440)  # Tick 16 falls at cycle 425.
    assert values(computer, 0o24, 0o25, 0o26) == [1, 0, 1]


def test_the_profile_prices_multiply_and_divide():
    assert ran("MP 0o100\nDV 0o100", 15).cycle == 2 + 3 + 6
    assert ran("MP 0o100\nDV 0o100", 15, multiply_cycles=20, divide_cycles=1).cycle == 2 + 20 + 1


def test_erasable_banks_that_are_not_fitted_read_zero():
    source = "CA =0o3400\nTS EB\nTS 0o1400\nCA 0o1400"
    assert values(ran(source, 15), A) == [0o3400]
    assert values(ran(source, 15, erasable_words=1024), A) == [0]


def test_running_off_a_switched_bank_leads_to_04000_not_the_next_bank():
    ca_one, ts_fb, tcf = 0o34003, 0o54004, 0o10000
    words = {0o4000: ca_one, 0o4001: ts_fb, 0o4002: tcf | 0o3777, 0o4003: 5 << 10}
    computer = Computer(Rope.from_words(words | {6 * 1024 - 1: 0o40000, 6 * 1024: 0o40000}))
    assert [row.next for row in computer.trace(9)] == [0o4001, 0o4002, 0o3777, 0o4000, 0o4001]
    assert computer.registers.a == 5 << 10


def test_a_rope_must_fit_its_computer():
    with pytest.raises(InputError, match="24 bits and the computer of 15"):
        Computer(Rope.from_words({}, 24), Profile())
    with pytest.raises(InputError, match=r"bank 05.*fixed_words = 6144"):
        Computer(Rope.from_words({5 * 1024: 1}), Profile(fixed_words=4096))
