"""Threaded and translated code against the netlist's traces, and against the interpreter."""

import gzip
import io
import random
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from elftools.elf.elffile import ELFFile

from hw_model.assembler import assemble
from hw_model.computer import Computer, translator
from hw_model.computer.state import FIXED
from hw_model.computer.translator import blocks, handlers, hot_code
from hw_model.jit import cache
from hw_model.profile import Profile
from hw_model.rope import Rope
from hw_model.translator.policy import Translation

DATA = Path(__file__).with_name("data")
LOOP = """
.space count, 1
.fixed boot at 0o4000
again:  CA TIME1
        ADS count
        TCF again
"""
AS_IF_ON_ARM = """
import sys
import llvmlite.binding as llvm
llvm.initialize_all_targets(), llvm.initialize_all_asmprinters()
llvm.get_process_triple = lambda: "aarch64-unknown-linux-gnu"
llvm.get_host_cpu_name, llvm.get_host_cpu_features = lambda: "generic", llvm.FeatureMap

from hw_model.computer import Computer
from hw_model.computer.translator.handlers import threaded_code
from hw_model.rope import Rope
sys.stdout.buffer.write(threaded_code(Computer(Rope.from_words({0o4000: 6}, 15))._tables))
"""


def translated(computer, addresses):
    places = [FIXED + int(address) for address in sorted(addresses)]
    computer._translation = Translation(places, blocks.translate(computer._tables, places))
    computer._translation.install(computer._tables)
    return computer


def threaded(computer, addresses=()):
    computer._m.threaded = translator.threaded_address(computer._tables)
    return computer


@pytest.mark.parametrize("native", [threaded, translated])
@pytest.mark.parametrize("name", ["rupts-1", "edges-2"])
def test_native_code_passes_through_the_netlists_states(name, native):
    rope = Rope.read(DATA / f"{name}.bin")
    rows = gzip.decompress((DATA / f"{name}.csv.gz").read_bytes()).decode().split()[1:]
    rows = [row.split(",") for row in rows[:900]]
    profiled = Computer(rope)
    profiled.start_profile()
    profiled.run(int(rows[-1][0]))
    computer = native(Computer(rope), np.flatnonzero(profiled.cycle_profile().executions))
    for cycle, _, *registers in rows[::23]:
        computer.run(int(cycle))
        r = computer.registers
        assert computer.cycle == int(cycle)
        assert [r.z - 1, r.a, r.l, r.q, r.bb] == [int(each, 8) for each in registers]


@pytest.mark.parametrize("native", [threaded, translated])
@pytest.mark.parametrize("bits", [15, 32])
def test_random_words_run_alike_native_and_interpreted(bits, native):
    draw, addresses = random.Random(bits), range(0o4000, 0o4200)
    operands = [*range(8), *range(0o20, 0o26), 0o67, 0o100, 0o101, 0o1400, 0o2000, *addresses[::9]]
    words = {
        at: 6 if draw.random() < 0.2 else draw.randrange(32) << 10 & 0o76000 ^ draw.choice(operands)
        for at in addresses
    }
    rope = Rope.from_words(words, bits)
    fast = native(Computer(rope, alarms=False), addresses)
    slow = Computer(rope, alarms=False, translate=False)
    for _ in range(1500):
        pokes = {draw.choice([0, 1, 2, 6, 0o100, 0o101]): draw.getrandbits(draw.choice([3, bits]))}
        pokes[5], until = draw.choice(addresses), slow.cycle + draw.randrange(1, 30)
        for computer in fast, slow:
            for address, pattern in pokes.items():
                computer.poke(address, pattern)
            computer.run(until)
        assert (fast.cycle, fast.registers) == (slow.cycle, slow.registers)
    np.testing.assert_equal(fast.snapshot(), slow.snapshot())


@pytest.mark.parametrize("fb", [0, 2, 3])
def test_threaded_code_runs_and_skips_off_the_end_of_a_bank_as_the_interpreter_does(fb):
    draw = random.Random(fb)
    near_ends = [end + step & 0o7777 for end in range(0, 0o10000, 0o2000) for step in range(-4, 4)]
    ccs, incr, tc = 0o10100, 0o24101, 0o00102  # Of erasable words; the last runs what is there.
    rope = Rope.from_words({at: draw.choice([ccs, ccs, incr, tc]) for at in near_ends}, 15)
    fast = threaded(Computer(rope, alarms=False))
    slow = Computer(rope, alarms=False, translate=False)
    for _ in range(300):
        pokes = {4: fb << 10, 5: draw.choice(near_ends), 0o100: draw.choice([0, 1, 0o77776])}
        pokes[0o102], until = draw.choice(near_ends), slow.cycle + draw.randrange(1, 20)
        for computer in fast, slow:
            for address, pattern in pokes.items():
                computer.poke(address, pattern)
            computer.run(until)
        np.testing.assert_equal(fast.snapshot(), slow.snapshot())


def test_threaded_code_follows_the_design_and_is_kept(monkeypatch, tmp_path):
    rope = assemble(".fixed boot at 0o4000\nagain: EXTEND\n MP A\n TCF again").rope
    monkeypatch.setenv("MIDCOURSE_CACHE", str(tmp_path))
    for _ in range(2):
        monkeypatch.setattr(translator, "_threaded", {})
        for multiply_cycles in 3, 10:
            computer = Computer(rope, Profile(multiply_cycles=multiply_cycles), alarms=False)
            computer.run(1_000_000)
            assert computer._m.threaded
            slow = Computer(rope, computer.profile, alarms=False, translate=False)
            slow.run(1_000_000)
            np.testing.assert_equal(computer.snapshot(), slow.snapshot())
        monkeypatch.setattr(handlers, "threaded_code", None)  # The second comes from the disk.


def test_threads_that_need_threaded_code_at_once_share_one_copy(monkeypatch):
    tables, both_found_none = Computer(assemble(LOOP).rope)._tables, threading.Barrier(2)
    cached = cache.cached

    def cached_together(*arguments):
        both_found_none.wait(60)
        return cached(*arguments)

    monkeypatch.setattr(translator, "_threaded", {})
    monkeypatch.setattr(cache, "cached", cached_together)
    with ThreadPoolExecutor(2) as pool:
        addresses = set(pool.map(translator.threaded_address, [tables] * 2))
    assert addresses == {kept.address for kept in translator._threaded.values()}


def test_native_code_can_be_made_for_arm():
    # In a process of its own, since LLVM ends the one in which it fails.
    made = subprocess.run([sys.executable, "-c", AS_IF_ON_ARM], capture_output=True, check=False)
    assert made.returncode == 0, made.stderr
    assert ELFFile(io.BytesIO(made.stdout)).get_machine_arch() == "AArch64"


@pytest.mark.parametrize(("words", "wanted"), [(3000, True), (5000, False)])
def test_code_is_not_translated_if_its_time_is_spread_too_widely(words, wanted):
    code, samples = hot_code(b"spread %d" % words), np.arange(1 << 20) % words + FIXED
    assert any(code._worth_translating(samples, []) for _ in range(16)) == wanted


def test_a_long_run_is_translated_and_kept_and_a_watchpoint_still_stops_it(monkeypatch, tmp_path):
    program = assemble(LOOP)
    slow = Computer(program.rope, alarms=False, translate=False)
    slow.run(10_000_000)
    monkeypatch.setenv("MIDCOURSE_CACHE", str(tmp_path))
    for _ in range(2):
        hot_code.cache_clear()
        fast = Computer(program.rope, alarms=False)
        fast.run(10_000_000)
        assert fast._translation.entries.tolist() == [FIXED + 0o4000]
        np.testing.assert_equal(fast.snapshot(), slow.snapshot())
        monkeypatch.setattr(blocks, "translate", None)  # The second comes from the disk.
    fast.set_stops(watchpoints=[program.symbols["count"]])
    fast.run(11_000_000)
    assert (fast.stopped.kind, fast.cycle < 10_000_010) == ("watchpoint", True)
