"""What the traces leave out. Borealis, a self-test written against the gates, checks it too."""

import pytest

from hw_model.assembler import assemble
from hw_model.board import Counter
from hw_model.computer import Computer

RESULT = 0o100


def ran(source, cycles=3000, alarms=False):
    idle = "\nidle: CA NEWJOB\nTCF idle\n"
    program = assemble(".fixed boot at 0o4000\nINHINT\nTCF main\n" + source + idle)
    computer = Computer(program.rope, alarms=alarms)
    computer.run(cycles)
    return computer


def result(computer):
    return computer.peek(RESULT), computer.peek(RESULT + 1)


def test_edrupt_takes_a_waiting_interrupt_and_resume_runs_its_word_as_a_tc():
    source = """
        .fixed t5 at 0o4010
                CA =5
                TS 0o101
                RESUME
        .fixed back at 0o7002
                CA =2
                TCF store
        .fixed body at 0o4100
        main:   CA =0o37777
                TS TIME5
        wait:   CCS TIME5
                TCF wait
                INDEX =2
                EDRUPT 0
                CA =1
        store:  TS 0o100
    """
    assert result(ran(source)) == (2, 5)


def test_edrupt_with_nothing_waiting_runs_a_and_saves_the_address_after_itself():
    source = """
        .fixed body at 0o4100
        main:   CA =address(seen)
                EDRUPT 0o12
                TCF idle
        seen:   CA ZRUPT
                TS 0o100
                CA BRUPT
                TS 0o101
    """
    assert result(ran(source)) == (0o4103, 0o7012)


@pytest.mark.parametrize(
    ("high", "low", "register", "quotient", "remainder"),
    [
        (0o12000, 0, "A", 0o40000, 0o12000),  # The divisor is -|A|.
        (0o65777, 0, "A", 0o37777, 0o65777),
        (1000, 5000, "L", *divmod(1000 * 2**14 + 5000, 5000)),
        (1000, 0o77777 - 5000, "L", *divmod(1000 * 2**14 - 5000, 2**14 - 5000)),
        (0o77777 - 1000, 0o77777 - 5000, "L", 0o77777 - 3277, 0o77777 - 4000),
        (1000, 0, "Z", *divmod(1000 * 2**14, 0o4104)),
        (0o77777 - 1024, 0o77777 - 5, "Z", 0, 0o77777 - 5),  # Z overflows, and is too large.
    ],
)
def test_divide_finds_its_own_work_in_a_l_and_z(high, low, register, quotient, remainder):
    source = f".fixed body at 0o4100\nmain: DCA ={high:#o}, {low:#o}\nDV {register}\nDXCH 0o100"
    assert result(ran(source)) == (quotient, remainder)


def test_the_instruction_after_resume_sees_all_the_bits_of_zrupt():
    source = """
        main:   DCA =address(back) + 0o10000, 0o30005  ; CA Z
                TS ZRUPT
                LXCH BRUPT
                RESUME
        back:   TS 0o100
                CA Z
                TS 0o101
    """
    assert result(ran(source)) == (0o14007, 0o4011)


def test_an_indexed_word_that_comes_to_relint_is_a_jump_to_eb():
    source = """
        main:   CA =0o2000
                TS EB
                CA =bank(there)
                TS FB
                CA =3
                INDEX A
                TC 0
                TCF idle
        .banked first
        there:  CA Q
                TS 0o100
                TCF idle
        .fixed rest
    """
    assert result(ran(source))[0] == 4  # EB ran as TC 0o2000.


def test_channel_77_shows_the_night_watchman_for_one_more_period():
    source = """
        .fixed t3 at 0o4014
                TS ARUPT
                CA =0o37774
                TS TIME3
                CA ARUPT
                RESUME
        .fixed body at 0o4100
        main:   CA =0o37774
                TS TIME3
                RELINT
        again:  READ 0o77
                CCS A
                TCF clear
                TCF again
        clear:  CA NEWJOB
                WRITE 0o77
                TCF clear
    """
    computer = ran(source, 218_000, alarms=True)  # The windows close at 109,227 and 218,453.
    assert computer.channel(0o77) == 0o20
    computer.run(219_000)
    assert computer.channel(0o77) == 0
    assert [each.cause for each in computer.restarts] == ["night-watchman"]


@pytest.mark.parametrize("counter", range(0o32, 0o37))
@pytest.mark.parametrize(("start", "pulses"), [(-3, 5), (2, -5), (16383, 1), (-16384, -1)])
def test_angle_counters_count_in_twos_complement(counter, start, pulses):
    computer = ran("main:", 10)
    computer.poke(counter, start % 2**15)
    computer.pulse(Counter(counter), pulses)
    computer.run(100)
    assert computer.peek(counter) == (start + pulses) % 2**15
