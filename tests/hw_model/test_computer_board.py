"""The computer as its devices, a debugger and a profiler see it."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hw_model.assembler import assemble
from hw_model.board import Counter, Interrupt
from hw_model.computer import Computer
from hw_model.errors import InputError
from hw_model.profile import Profile
from hw_model.rope import Rope
from hw_model.words import from_word

FORMATS = Path(__file__).parents[1] / "formats"
COUNTER, KEY = Counter(0o37), Interrupt(0o4024)
IDLE = "wait: CCS NEWJOB\nTCF wait\nTCF wait"
KEY_HANDLER = "\n.fixed key at 0o4024\nINCR 0o100\nRESUME"
CALLER = """
        CA =bank(outer)
        TS FB
        TCF outer
inner:  INCR 0o101
        RETURN
.banked loop
outer:  TC inner
store:  TS 0o102
        TCF outer
"""


def boot(source, bits=15, **options):
    program = assemble(f".fixed main at 0o4000\n{source}", Profile(word_bits=bits))
    return Computer(program.rope, **{"alarms": False} | options), program.symbols


def writes_until(computer, cycle):
    writes = []
    computer.run(cycle, lambda *write: writes.append(write))
    return writes


def assert_same_state(one, other):
    np.testing.assert_equal(one.snapshot(), other.snapshot())


@pytest.mark.parametrize("bits", [15, 32])
def test_data_arrives_in_order_and_a_strobe_returns_at_once(bits):
    computer, _ = boot(f"CA =-5\nWRITE 0o100\nCA =16383\nWRITE 0o300\nREAD 0o100\n{IDLE}", bits)
    assert writes_until(computer, 100) == [(5, 0o100, -5), (10, 0o300, 16383)]
    assert computer.cycle == 10
    computer.run(13)
    assert from_word(computer.peek(0), bits) == -5


@pytest.mark.parametrize("bits", [15, 32])
def test_an_answer_to_a_strobe_is_there_for_the_next_order(bits):
    computer, _ = boot(f"WRITE 0o300\nREAD 0o201\nWRITE 0o100\n{IDLE}", bits)
    computer.run(100, lambda *_: computer.set_channels(0o200, [1, -16383]))
    assert writes_until(computer, 100) == [(9, 0o100, -16383)]


def test_a_wide_word_keeps_only_a_digit_on_a_device_channel():
    computer, _ = boot(f"CS =0x14003\nWRITE 0o100\n{IDLE}", 24)
    assert writes_until(computer, 9) == [(5, 0o100, -3)]


def test_no_write_is_lost_when_there_are_more_than_the_buffer_holds():
    computer, _ = boot("again: AD =1\nWRITE 0o170\nTCF again")
    assert [digit for _, _, digit in writes_until(computer, 30_000)][:4900] == [*range(1, 4901)]


def test_low_channels_can_be_watched_and_driven():
    computer, _ = boot(f"WRITE 0o32\nREAD 0o32\nWRITE 0o10\n{IDLE}")
    seen = []
    computer.on_channel = lambda *write: seen.append(write)
    computer.set_input(0o32, 0, mask=0o20000)
    computer.run(20)
    assert seen == [(9, 0o10, 0o57777)]


def test_the_scaler_is_on_channels_3_and_4():
    computer, _ = boot(IDLE)
    computer.standby()
    computer.run(256_000 * 4)  # 12 s
    assert (computer.channel(3), computer.channel(4)) == divmod(12 * 3200, 2**14)


def test_the_downlink_interrupts_20_ms_after_both_words():
    computer, _ = boot(f"WRITE 0o34\nWRITE 0o35\n{IDLE}\n.fixed down at 0o4040\nRESUME")
    switches = []
    computer.on_interrupt = lambda *switch: switches.append(switch)
    computer.run(9000)
    entry = switches[0][0]
    assert switches == [(entry, 0o4040), (entry + 5, 0)]
    assert entry == pytest.approx(6 + 0.020 / 11.71875e-6, abs=3)


def test_pulses_are_spread_and_each_steals_a_cycle():
    computer, _ = boot("spin: TCF spin")
    computer.pulse(COUNTER, -4, over_cycles=160)
    assert [row.cycle for row in computer.trace(200) if row.event == "count"] == [21, 61, 101, 141]
    assert from_word(computer.peek(COUNTER.address), 15) == -4
    assert computer.orders_executed == 196


@given(st.lists(st.tuples(st.integers(-300, 300), st.integers(0, 2000)), max_size=6))
def test_overlapping_trains_lose_no_pulse(trains):
    computer, _ = boot(IDLE)
    for pulses, span in trains:
        computer.pulse(COUNTER, pulses, span)
        computer.run(computer.cycle + 50)
    computer.run(5000)
    assert from_word(computer.peek(COUNTER.address), 15) == sum(pulses for pulses, _ in trains)


def test_standby_stops_all_but_the_scaler_and_waking_is_no_restart():
    computer, _ = boot(f"INCR 0o101\n{IDLE}{KEY_HANDLER}", alarms=True)
    computer.run(500)
    awake = computer.cycle
    computer.standby()
    computer.interrupt(KEY)
    computer.pulse(COUNTER, 5)
    computer.run(10**12)
    assert (computer.cycle, computer.cycles_executed) == (10**12, awake)
    computer.wake()
    computer.run(10**12 + 10)
    time1, boots, keys, pulses = map(computer.peek, (0o25, 0o101, 0o100, COUNTER.address))
    assert (time1, boots, keys, pulses, computer.restarts) == (1, 2, 0, 0, [])


def test_a_restart_clears_outputs_and_interrupts_but_not_memory_or_devices():
    computer, at = boot(f"INHINT\nCA =9\nWRITE 0o12\nWRITE 0o100\nTS 0o101\n{IDLE}{KEY_HANDLER}")
    computer.run(11)
    computer.interrupt(KEY)
    computer.restart()
    computer.set_stops(restart=True)
    computer.run(100)
    assert computer.stopped == ("restart", 0o4000)
    assert computer.restarts == [(11, "forced")]
    assert (computer.registers.q, computer.registers.inhibited) == (at["wait"] + 1, False)
    assert (computer.channel(0o12), computer.channel(0o100), computer.peek(0o101)) == (0, 9, 9)


def test_endless_restarts_are_counted_in_bounded_memory():
    computer = Computer(Rope.from_words({}))
    computer.run(100_000)
    assert (computer.restart_count, len(computer.restarts)) == (50_000, 1000)


def test_a_breakpoint_stops_before_its_order_each_time():
    computer, at = boot(CALLER)
    computer.set_stops(breakpoints=[at["inner"]])
    for turn in range(3):
        computer.run(1000)
        assert computer.stopped == ("breakpoint", at["inner"])
        assert computer.peek(0o101) == turn
    computer.step()
    assert (computer.location, computer.peek(0o101)) == (at["inner"] + 1, 3)


def test_a_watchpoint_stops_after_the_store():
    computer, at = boot(CALLER)
    computer.set_stops(watchpoints=[0o102])
    computer.run(1000)
    assert (computer.stopped, computer.location) == (("watchpoint", 0o102), at["store"] + 1)
    computer.set_stops()
    computer.run(1000)
    assert computer.stopped is None


def test_stepping_back_is_a_restore_and_a_stop_at_an_order():
    computer, _ = boot(CALLER)
    start = computer.snapshot()
    for _ in range(700):
        computer.step()
    stepped = computer.snapshot()
    computer.run(9000)
    computer.restore(start)
    computer.set_stops(order=700)
    computer.run(9000)
    assert computer.stopped.kind == "order"
    np.testing.assert_equal(computer.snapshot(), stepped)


def test_the_profile_charges_a_routine_to_its_call_site_but_not_an_interrupt():
    computer, at = boot(CALLER + KEY_HANDLER)
    computer.run(5)
    computer.start_profile([range(at["outer"], at["outer"] + 3), range(0o4024, 0o4030)])
    computer.run(6)
    computer.interrupt(KEY)
    computer.run(5 + 10 * 8 + 7)  # Ten turns of the loop, and the interrupt.
    profile, inner, outer = computer.cycle_profile(), at["inner"], at["outer"]
    assert profile.cycles[[inner, inner + 1, outer, outer + 1]].tolist() == [20, 20, 10, 20]
    assert profile.executions[[inner + 1, outer, 0o4024]].tolist() == [10, 10, 1]
    assert profile.site_cycles[[outer, outer + 1, inner]].tolist() == [50, 20, 0]
    assert profile.stacks[1,] == 4
    assert (profile.entry_cycles, profile.total) == ({0o4024: 3}, 87)


@pytest.mark.parametrize(
    "loop",
    [
        IDLE,
        "wait: CA CYR\nMASK ZERO\nTCF wait",
        "wait: AD =1\nTCF wait",
        "wait: CA TIME1\nMASK =4\nBZF wait\nINCR 0o101\nTCF wait",
        "wait: READ 4\nTCF wait",
    ],
)
@pytest.mark.parametrize("profiled", [False, True])
def test_skipping_idle_loops_changes_nothing(loop, profiled):
    pair = [boot(f"CA =1\nTS CYR\n{loop}{KEY_HANDLER}", skip_idle=on)[0] for on in (False, True)]
    for computer in pair if profiled else ():
        computer.start_profile([range(0o4000, 0o4024), range(0o4024, 0o4030)])
    for until in range(1000, 200_000, 7919):
        for computer in pair:
            computer.interrupt(KEY)
            computer.pulse(COUNTER, 3, 5000)
            computer.run(until)
        assert_same_state(*pair)
    np.testing.assert_equal(*(vars(computer.cycle_profile()) for computer in pair))


def scrambled(seed, bits, **options):
    """A computer whose fixed and erasable memory are noise, much of it aimed at the registers."""
    random = np.random.default_rng(seed)
    words = random.integers(0, 2**bits, (random.integers(4, 41), 1024))
    words &= random.choice([-1, ~0o1700, ~0o7700, ~0o70000], words.shape, p=[0.4, 0.3, 0.25, 0.05])
    words[random.random(words.shape) < 0.15] = 6  # EXTEND
    rope = Rope(tuple(map(tuple, words.tolist())), bits, has_parity=bool(seed % 2))
    computer = Computer(rope, Profile(bits, 40 * 1024, 256 * int(random.integers(3, 9))), **options)
    for address in range(computer.profile.erasable_words):
        computer.poke(address, int(random.integers(2**bits)))
    return computer


@settings(deadline=None, max_examples=30)
@given(st.integers(0, 2**32), st.integers(15, 32), st.booleans(), st.integers(1, 4000))
def test_any_memory_runs_alike_whole_cut_watched_or_restored(seed, bits, alarms, cut):
    whole, pieced = (scrambled(seed, bits, alarms=alarms, skip_idle=on) for on in (True, False))
    pieced.start_profile([range(at, at + 3) for at in range(0, 40960, 4)])
    pieced.set_stops(breakpoints=range(0, 40960, 97), watchpoints=[1, 0o20, 0o67])
    while whole.cycle < 20_000:
        whole.run(20_000)
    while pieced.cycle < 20_000:
        pieced.run(min(pieced.cycle + cut + 50, 20_000))
        if pieced.stopped:
            pieced.set_stops()
        pieced.restore(pieced.snapshot())
    assert_same_state(whole, pieced)
    profile = pieced.cycle_profile()
    assert profile.total == pieced.cycles_executed
    assert sum(profile.stacks.values()) == profile.cycles.sum()


def test_no_memory_contents_index_outside_the_arrays(request):
    """The same noise, through a core that is compiled to check every index."""
    script = (
        f"import runpy; scrambled = runpy.run_path({__file__!r})['scrambled']\n"
        "for seed in range(72):\n"
        "    computer = scrambled(seed, 15 + seed % 18, skip_idle=True)\n"
        "    computer.on_channel = computer.on_interrupt = lambda *event: None\n"
        "    if seed % 3 == 0: computer.start_profile([range(n, n + 2) for n in range(40960)])\n"
        "    for cut in range(500, 30_000, 500):\n"
        "        computer.run(cut)\n"
        "        computer.poke(5, cut * seed % 4096)\n"
    )
    cache = request.config.cache.mkdir("bounds-checked-core")
    checked = {"NUMBA_BOUNDSCHECK": "1", "MIDCOURSE_CACHE": str(cache)}
    done = subprocess.run(
        [sys.executable, "-c", script], env=os.environ | checked, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


def test_a_saved_snapshot_of_version_1_goes_on():
    computer, unbroken = (Computer(Rope.read(FORMATS / "rope-24-bit-v1.bin")) for _ in range(2))
    with np.load(FORMATS / "computer-snapshot-v1.npz") as saved:
        computer.restore(saved)
    assert computer.cycle >= 1000
    computer.run(3000)
    unbroken.run(3000)
    assert_same_state(computer, unbroken)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": np.array(2)}, "version 1"),
        ({"erasable": np.zeros(3, int)}, "'erasable' is missing or misshapen"),
        ({"waiting_lanes": np.array(-1)}, "'waiting_lanes' is out of range"),
        ({"cycle": np.array(10**15)}, "scaler"),
        ({"identity": np.zeros(32, np.uint8)}, "another rope"),
    ],
)
def test_a_bad_snapshot_is_refused_whole(change, message):
    computer, _ = boot(IDLE)
    start = computer.snapshot()
    computer.run(9)
    with pytest.raises(InputError, match=message):
        computer.restore(start | change)
    assert computer.cycle == 9


@pytest.mark.parametrize(
    "misuse",
    [
        lambda c: c.peek(2048),
        lambda c: c.poke(-1, 0),
        lambda c: c.poke(0o100, 2**15),
        lambda c: c.channel(512),
        lambda c: c.set_input(0o100, 0),
        lambda c: c.set_channels(0o777, [0, 0]),
        lambda c: c.set_channels(0o200, [2**14]),
        lambda c: c.interrupt(Interrupt(0o4025)),
        lambda c: c.pulse(Counter(0o61), 1),
        lambda c: c.pulse(COUNTER, 2**40),
        lambda c: c.set_stops(breakpoints=[40960]),
    ],
)
def test_addresses_and_values_out_of_range_are_refused(misuse):
    with pytest.raises(InputError):
        misuse(boot(IDLE)[0])
