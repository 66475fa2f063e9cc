import random
from typing import Annotated

import pytest

from flightsw.executive import restart_point, shut_down, start_at
from flightsw.executive.events import BOOTED
from flightsw.executive.recovery import check_records, watch_records
from flightsw.language import (
    Format,
    Integers,
    Program,
    Record,
    Telemetry,
    job,
    routine,
    send,
    task,
    write,
)
from hw_model.devices import wiring
from hw_model.profile import Profile

ENTRIES = 4


class Ledger(Record):
    entries: int
    half_made: bool
    audits: int
    # Long enough for both copies to cross from one bank to the next.
    sums: Annotated[Integers, Format(shape=(270,))]


ledger = Ledger()


class Entry(Telemetry, code=1):
    number: int
    first: int
    last: int


@job(1, at_power_up=True)
def open_books() -> None:
    start_at(enter, 5.0)
    start_at(audit, 5.1)
    start_at(stamp, 5.2)


@job(1)
def enter() -> None:
    """Neither half is safe to repeat, and the first sets the timer for the next run."""
    if not ledger.half_made:
        ledger.entries += 1
        for place in range(270):
            ledger.sums[place] += ledger.entries
        ledger.half_made = True
        start_at(enter, 5.0 + 10.0 * ledger.entries)
        restart_point()
    ledger.sums[269] += 100
    ledger.half_made = False
    send(Entry(number=ledger.entries, first=ledger.sums[0], last=ledger.sums[269]))
    if ledger.entries == ENTRIES:
        send(Entry(number=0, first=ledger.audits, last=ledger.sums[135]))
        shut_down()


@job(2)
def audit() -> None:
    ledger.audits += 1


@task()
def stamp() -> None:
    write(wiring.THRUSTER_VALVE, 0)


BOOKS = Program("books", (open_books, enter, audit, stamp))
BALANCED = [(1, 1, 101), (2, 3, 203), (3, 6, 306), (4, 10, 410), (0, 1, 10)]


def entries(flight):
    return [tuple(record.fields.values()) for record in flight.downlink.records]


def awake_cycles(flight):
    boots = [cycle for cycle, digit in flight.recorder.trace if digit == BOOTED]
    ends = (wiring.CLOCK_STANDBY.channel, wiring.CLOCK_SHUTDOWN.channel)
    sleeps = [cycle for cycle, channel, _ in flight.strobes if channel in ends]
    return [cycle for span in zip(boots, sleeps, strict=True) for cycle in range(*span)]


@pytest.mark.parametrize("word_bits", [15, 32])
def test_restarts_at_random_cycles_apply_nothing_twice(cycle_rig, word_bits):
    profile, draws = Profile(word_bits=word_bits), random.Random(word_bits)
    calm = cycle_rig(BOOKS, profile).run(60)
    assert entries(calm) == BALANCED
    _, preempted = [span.name for span in calm.downlink.spans[:2]]
    assert preempted in ("audit", "stamp")
    for first in draws.sample(awake_cycles(calm), 150):
        flight = cycle_rig(BOOKS, profile)
        # The second one falls in the recovery from the first.
        for cycle in first, first + draws.randrange(25_000):
            if not flight.run(until_cycle=cycle).board.in_standby:
                flight.board.restart()
        flight.run(60)
        assert entries(flight) == BALANCED, first
        assert set(flight.alarms) <= {"restart"}, first
        assert {each.cause for each in flight.board.restarts} <= {"forced"}
        assert flight.strobe_times_s(wiring.THRUSTER_VALVE), first


def test_a_restart_after_any_write_applies_nothing_twice_on_the_float_engine(float_rig):
    writes = []
    calm = float_rig(BOOKS)
    calm.on_write = lambda *write: writes.append(write)
    calm.run(60)
    for fatal in range(0, len(writes) - 1, 3):
        flight, count = float_rig(BOOKS), iter(range(1_000_000))

        def on_write(*_, flight=flight, count=count, fatal=fatal):
            if next(count) == fatal:
                flight.board.restart()

        flight.on_write = on_write
        assert entries(flight.run(60)) == BALANCED, fatal


def test_an_armed_task_is_on_time_through_a_restart(rig):
    flight = rig(BOOKS).run(5.19)
    flight.board.restart()
    flight.run(60)
    assert flight.strobe_times_s(wiring.THRUSTER_VALVE) == pytest.approx([5.2], abs=0.001)
    assert flight.alarms == ["restart"]


def flip(flight, address, bit):
    flight.board.poke(address, flight.board.peek(address) ^ 1 << bit)


def test_no_bit_flipped_in_standby_does_harm(cycle_rig):
    draws = random.Random(0)
    symbols = cycle_rig(BOOKS).build.assembly.symbols
    words = symbols["saved_words"] + 2
    copies = {*range(symbols["copy_a"], symbols["copy_a"] + words)}
    copies |= {*range(symbols["copy_b"], symbols["copy_b"] + words)}
    status = [each for each in cycle_rig(BOOKS).build.variables if each.name.startswith("status.")]
    for address in [*draws.sample(range(8, 2048), 100), *(a for v in status for a in v.addresses)]:
        flight = cycle_rig(BOOKS).run(10)
        flip(flight, address, draws.randrange(15))
        assert entries(flight.run(60)) == BALANCED, address
        assert ("copy_corrupt" in flight.alarms) == (address in copies), address
        assert len(flight.strobe_times_s(wiring.THRUSTER_VALVE)) == 1


@pytest.mark.parametrize("bit", range(15))
def test_a_bit_flipped_in_the_live_records_between_jobs_is_not_committed(cycle_rig, bit):
    flight = cycle_rig(BOOKS, standby=False).run(10)
    flip(flight, flight.build.variable("ledger.sums").addresses[135], bit)
    assert entries(flight.run(60)) == BALANCED
    assert flight.alarms == ["records_corrupt"]


@pytest.mark.parametrize("fixed_words", [36_864, 8192], ids=["written out", "looped"])
@pytest.mark.parametrize("places", [(0,), (269,), (100, 101), (7, 200)])
def test_the_checksum_sees_a_flip_in_a_word_and_in_its_duplicate(cycle_rig, fixed_words, places):
    for bit in range(15):
        flight = cycle_rig(BOOKS, Profile(fixed_words=fixed_words), standby=False).run(10)
        assert ("kernel.checksum.block" in flight.build.assembly.symbols) == (fixed_words < 36_864)
        for place in places:
            flip(flight, flight.build.variable("ledger.sums").addresses[place], bit)
        assert flight.run(16).alarms == ["records_corrupt"], bit


@pytest.mark.parametrize(
    "flags", ["schedule.ticket", "schedule.unfinished", "schedule.served", "status.signals"]
)
def test_a_bit_flipped_while_a_job_runs_starts_no_other(cycle_rig, flags):
    span = cycle_rig(BOOKS).run(20).downlink.spans[-1]
    assert span.name == "enter"
    for bit in range(15):
        flight = cycle_rig(BOOKS).run(until_cycle=span.begin_cycle + 1000)
        for activity in open_books, audit, stamp:
            flip(
                flight,
                flight.build.variable(flags).addresses[BOOKS.activities.index(activity)],
                bit,
            )
        assert entries(flight.run(60)) == BALANCED, bit
        assert [each.runs for each in flight.downlink.tasks] == [1, ENTRIES, 1, 1], bit


def test_a_bit_flipped_in_the_running_jobs_number_starts_no_other(cycle_rig):
    span = cycle_rig(BOOKS).run(1).downlink.spans[0]
    assert (span.name, BOOKS.activities.index(audit)) == ("open_books", 2)
    flight = cycle_rig(BOOKS).run(until_cycle=span.begin_cycle + 500)
    (number,) = [
        each for each in flight.build.variables if each.name == "run.number" and each.priority == 0
    ]
    flip(flight, number.addresses[0], 1)
    assert entries(flight.run(60)) == BALANCED


def test_the_float_engine_also_notices_records_that_changed_between_jobs(float_rig):
    flight = float_rig(BOOKS, standby=False).run(10)
    flight.board.record(ledger).entries = 3
    assert entries(flight.run(60)) == BALANCED
    assert flight.alarms == ["records_corrupt"]


def test_a_bad_copy_is_mended_so_that_the_other_may_fail_next(cycle_rig):
    flight = cycle_rig(BOOKS)
    for time_s, copy in (10, "copy_a"), (15.1, "copy_b"):
        flip(flight.run(time_s), flight.build.assembly.symbols[copy] + 40, 3)
    flight.board.restart()
    assert entries(flight.run(60)) == BALANCED
    assert flight.alarms == ["copy_corrupt", "restart", "copy_corrupt"]


def test_with_both_copies_bad_the_valve_is_closed_and_the_program_ends(cycle_rig):
    flight = cycle_rig(BOOKS).run(10)
    for copy in "copy_a", "copy_b":
        flip(flight, flight.build.assembly.symbols[copy] + 40, 3)
    assert flight.run(60).alarms == ["copy_corrupt", "copy_corrupt", "state_lost"]
    assert entries(flight) == BALANCED[:1]
    assert len(flight.strobe_times_s(wiring.THRUSTER_VALVE, 0)) == 2
    assert flight.clock.shut_down


@task(at_power_up=True)
def hanging() -> None:
    while ledger.entries == 0:
        pass


def test_a_task_that_keeps_tripping_the_rupt_lock_ends_the_program(cycle_rig):
    flight = cycle_rig(Program("hanging", (hanging,))).run(60)
    assert flight.alarms == ["restart"] * 5 + ["restart_loop"]
    assert {each.cause for each in flight.board.restarts} == {"rupt-lock"}
    assert flight.clock.shut_down


@job(1, at_power_up=True)
def slow_transfer() -> None:
    ledger.entries += 1
    start_at(urgent_audit, 0.0)
    for _ in range(2):
        write(wiring.THRUSTER_POINT, 0)
    send(Entry(number=ledger.entries, first=ledger.audits, last=0))


@job(2)
def urgent_audit() -> None:
    ledger.audits += 1


def test_a_job_does_not_commit_the_half_done_work_of_one_that_it_preempted(rig):
    flight = rig(Program("nested", (slow_transfer, urgent_audit)))

    def restart_once(cycle, channel, digit):
        if channel == wiring.THRUSTER_POINT.channel and not flight.board.restarts:
            flight.board.restart()

    flight.on_write = restart_once
    assert entries(flight.run(10)) == [(1, 1, 0)]
    assert [each.runs for each in flight.downlink.tasks] == [1, 2]


def test_tapes_may_stop_anywhere(float_rig):
    flight = float_rig(BOOKS).run(60)
    while flight.recorder.telemetry or flight.recorder.trace:
        del flight.recorder.telemetry[-1:], flight.recorder.trace[-1:]
        assert entries(flight) == BALANCED[: len(entries(flight))]


class Purse(Record):
    coins: int = 7


class Till(Record, saved=False):
    coins: int = 20


mine, yours, till = Purse(), Purse(coins=3), Till()


@job(1, at_power_up=True, period_s=10.0)
def pay() -> None:
    send(Entry(number=mine.coins, first=yours.coins, last=till.coins))
    mine.coins -= 1
    till.coins += 1


def test_defaults_are_set_at_power_up_and_not_at_a_restart_or_a_wake(rig):
    flight = rig(Program("purses", (pay,))).run(11)
    flight.board.wake()
    flight.run(11.1).board.restart()
    flight.run(25)
    assert [flight.sent(each) for each in ("number", "first", "last")] == [
        [7, 6, 5],
        [3, 3, 3],
        [20, 21, 22],
    ]


@routine
def watch_a_while() -> None:
    watch_records()
    for _ in range(2):
        write(wiring.THRUSTER_POINT, 0)
    check_records()


@job(1, at_power_up=True)
def watchful() -> None:
    start_at(optional, -10.0)
    watch_a_while()
    start_at(urgent_audit, 0.0)
    watch_a_while()
    ledger.entries += 1
    send(Entry(number=ledger.entries, first=ledger.audits, last=0))


@job(3, deadline_s=1.0, sheddable=True)
def optional() -> None:
    pass


@job(1, at_power_up=True)
def meddle() -> None:
    start_at(urgent_audit, 0.0)
    restart_point()
    watch_records()
    ledger.entries += 1
    check_records()
    send(Entry(number=ledger.entries, first=0, last=0))


def test_a_job_that_always_fails_its_check_is_undone_only_once(rig):
    """Neither its own commit nor that of another job ends the trust in its second run."""
    flight = rig(Program("meddling", (meddle, urgent_audit)), checks_records=True).run(10)
    assert (entries(flight), flight.alarms) == ([(1, 0, 0)], ["records_corrupt"])


def test_a_job_that_preempts_or_is_shed_is_not_taken_for_a_flipped_bit(rig):
    program = Program("watchful", (watchful, optional, urgent_audit))
    flight = rig(program, checks_records=True).run(10)
    assert (entries(flight), flight.alarms) == ([(1, 1, 0)], ["job_shed"])
