"""The computer against measurements of the gate-level netlist, and against Apollo's own ropes."""

import gzip
from pathlib import Path

import pytest

from hw_model.computer import TRACE_HEADER, Computer
from hw_model.rope import Rope
from tests.ropes import real_rope

DATA = Path(__file__).with_name("data")
PROGRAMS = [f"{kind}-{seed}" for kind in ("core", "rupts", "edges") for seed in (1, 2)]


def rope_named(name):
    if (DATA / f"{name}.bin").is_file():
        return Rope.read(DATA / f"{name}.bin")
    return Rope.read(real_rope(name))


def measured(name):
    header, *rows = gzip.decompress((DATA / f"{name}.csv.gz").read_bytes()).decode().split()
    assert header == TRACE_HEADER
    return rows


def cycle_of(row):
    return int(row.partition(",")[0])


@pytest.mark.parametrize("name", [*PROGRAMS, "Comanche055"])
def test_trace_equals_the_netlists(name):
    rows = measured(name)
    assert [row.csv() for row in Computer(rope_named(name)).trace(cycle_of(rows[-1]))] == rows


@pytest.mark.parametrize("skip_idle", [False, True])
@pytest.mark.parametrize("name", [*PROGRAMS, "Comanche055"])
def test_unobserved_runs_pass_through_the_netlists_states(name, skip_idle):
    computer = Computer(rope_named(name), skip_idle=skip_idle)
    for row in measured(name)[::211]:
        computer.run(cycle_of(row))
        r = computer.registers
        assert computer.cycle == cycle_of(row)
        assert [r.z - 1, r.a, r.l, r.q, r.bb] == [int(each, 8) for each in row.split(",")[2:]]


@pytest.mark.parametrize(
    ("name", "cause", "alarm_bit", "cycles"),
    [
        ("parity", "parity", 1, [85]),
        ("tctrap", "tc-trap", 3, [855]),
        ("notc", "tc-trap", 3, [853]),
        ("norupt", "rupt-lock", 4, [5120, 18775]),
        ("watchman", "night-watchman", 5, [109227]),
    ],
)
def test_alarms_restart_when_the_netlist_did(name, cause, alarm_bit, cycles):
    computer = Computer(rope_named(name))
    computer.run(cycles[-1] + 20)
    assert computer.restarts == [(pytest.approx(cycle, abs=8), cause) for cycle in cycles]
    assert computer.channel(0o77) == 1 << alarm_bit - 1

    unguarded = Computer(rope_named(name), alarms=False)
    unguarded.run(cycles[-1] + 20)
    assert unguarded.restarts == []


@pytest.mark.parametrize("name", ["Comanche055", "Luminary099"])
def test_apollos_programs_satisfy_the_alarms_for_ten_minutes(name):
    computer = Computer(rope_named(name))
    computer.run(51_200_000)
    assert computer.restarts == []


@pytest.mark.parametrize("name", ["rupts-1", "edges-2"])
def test_profile_agrees_with_the_netlists_trace(name):
    rows = [row.split(",") for row in measured(name)]
    computer = Computer(rope_named(name))
    computer.start_profile()
    computer.run(int(rows[-1][0]))
    profile, events = computer.cycle_profile(), [row[1] for row in rows]
    assert profile.total == computer.cycles_executed == int(rows[-1][0])
    assert profile.counter_cycles == events.count("count")
    assert profile.interrupt_cycles == 3 * events.count("rupt")
    assert computer.orders_executed == events.count("step")
