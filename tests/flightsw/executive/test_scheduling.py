import pytest

from flightsw.executive import alarm, cancel, now, shut_down, start, start_at, stay_awake
from flightsw.language import (
    Alarm,
    Program,
    Record,
    Setting,
    Telemetry,
    Time,
    atomic,
    job,
    routine,
    send,
    task,
    write,
)
from hw_model.board import Interrupt
from hw_model.devices import wiring
from hw_model.errors import InputError
from hw_model.profile import Profile

KEY = Interrupt(0o4024)
OTHER_KEY = Interrupt(0o4034)
HELLO = Alarm(100, "hello", "a task says so")


class Note(Telemetry, code=1):
    what: int
    time: Time


@routine
def note(what: int) -> None:
    send(Note(what=what, time=now()))


@job(1, at_power_up=True)
def plan() -> None:
    start_at(after_an_hour, 3600.25)
    start_at(low, 10.0)
    start_at(high, 10.0)
    start_at(earlier_low, 10.0 - 2.0**-14)
    start_at(cancelled, 5.0)
    cancel(cancelled)


@job(2)
def low() -> None:
    note(3)


@job(2)
def earlier_low() -> None:
    note(2)


@job(3)
def high() -> None:
    note(1)


@job(3)
def cancelled() -> None:
    note(99)


@job(2, deadline_s=0.1)
def after_an_hour() -> None:
    note(4)
    shut_down()


TIMED = Program("timed", (plan, low, earlier_low, high, cancelled, after_an_hour))


@pytest.mark.parametrize("word_bits", [15, 16, 32])
def test_jobs_run_on_time_by_priority_and_then_by_time_due(rig, word_bits):
    flight = rig(TIMED, Profile(word_bits=word_bits)).run(4000)
    assert flight.sent("what") == [1, 2, 3, 4]
    assert flight.sent("time")[0] == pytest.approx(10.1, abs=0.1)
    assert flight.sent("time")[3] == pytest.approx(3600.3, abs=0.0501)
    assert flight.clock.shut_down
    assert flight.standbys == 2
    assert flight.bus.seconds(flight.board.cycles_executed) < 2
    assert (flight.alarms, list(flight.board.restarts)) == ([], [])
    assert [each.runs for each in flight.downlink.tasks] == [1, 1, 1, 1, 0, 1]


def test_without_standby_the_idle_loop_satisfies_the_hardware_alarms(rig):
    flight = rig(TIMED, standby=False).run(60)
    assert flight.sent("what") == [1, 2, 3]
    assert flight.standbys == 0
    assert flight.board.cycles_executed == flight.board.cycle
    assert (flight.alarms, list(flight.board.restarts)) == ([], [])


OPEN_S = Setting("open_s", 100.0)
CLOSE_S = Setting("close_s", 101.0)


@task(deadline_s=0.01)
def open_valve() -> None:
    write(wiring.THRUSTER_VALVE, 1)


@task(deadline_s=0.01)
def close_valve() -> None:
    write(wiring.THRUSTER_VALVE, 0)
    alarm(HELLO, 7)
    start(closed)


@job(1, at_power_up=True)
def plan_burn() -> None:
    start_at(open_valve, OPEN_S.value)
    start_at(close_valve, CLOSE_S.value)


@job(1)
def closed() -> None:
    note(1)
    shut_down()


BURN = Program("burn", (plan_burn, open_valve, close_valve, closed))


@pytest.mark.parametrize(
    ("open_s", "close_s"),
    [(100.0, 100.0123), (0.5, 7.7771), (5000.4441, 5030.0), (9.1, 11.11)],
)
def test_tasks_are_good_to_a_millisecond(rig, open_s, close_s):
    flight = rig(BURN, open_s=open_s, close_s=close_s).run(6000)
    times_s = flight.strobe_times_s(wiring.THRUSTER_VALVE)
    assert times_s == pytest.approx([open_s, close_s], abs=0.001)
    assert [(each.name, each.detail) for each in flight.downlink.alarms] == [("hello", 7)]
    assert flight.sent("what") == [1]


def test_tasks_that_are_due_together_run_in_order_of_time(rig):
    flight = rig(BURN, open_s=3.002, close_s=3.0).run(10)
    (closing_s,), (opening_s,) = (flight.strobe_times_s(wiring.THRUSTER_VALVE, it) for it in (0, 1))
    assert closing_s < opening_s < 3.02


def test_timers_follow_the_cycle_time(rig):
    flight = rig(BURN, Profile(cycle_time_us=2.0)).run(200)
    assert flight.strobe_times_s(wiring.THRUSTER_VALVE) == pytest.approx([100, 101], abs=0.0002)


class Counts(Record):
    beats: int


counts = Counts()
PERIOD_S = Setting("period_s", 2.0)


@job(2, period_s=PERIOD_S, at_power_up=True)
def beat() -> None:
    note(counts.beats)
    counts.beats += 1
    if counts.beats == 5:
        cancel(beat)
        cancel(tick)


@task(period_s=0.25, at_power_up=True)
def tick() -> None:
    write(wiring.THRUSTER_POINT, 0)


def test_periodic_jobs_and_tasks_keep_their_phase_until_cancelled(rig):
    flight = rig(Program("periodic", (beat, tick)), period_s=1.5).run(30)
    beats_s, ticks_s = flight.sent("time"), flight.strobe_times_s(wiring.THRUSTER_POINT)
    assert flight.sent("what") == [0, 1, 2, 3, 4]
    assert beats_s[4] - beats_s[1] == pytest.approx(4.5, abs=0.01)
    assert ticks_s[21] - ticks_s[1] == pytest.approx(5.0, abs=0.001)
    assert ticks_s[-1] < 6.3
    assert flight.alarms == []


@job(1, at_power_up=True)
def listen() -> None:
    stay_awake(20.0)


@job(2, on=KEY)
def keyed() -> None:
    note(1)


@task(on=OTHER_KEY)
def keyed_task() -> None:
    write(wiring.THRUSTER_POINT, 0)


@job(2, on=wiring.SEXTANT_MARK)
def marked() -> None:
    note(2)


LISTENING = Program("listening", (listen, keyed, keyed_task, marked))


def test_interrupts_start_jobs_and_tasks_while_the_program_stays_awake(rig):
    flight = rig(LISTENING)
    for time_s, interrupt in (5, KEY), (7, OTHER_KEY), (15, KEY), (25, KEY):
        flight.run(time_s).board.interrupt(interrupt)
    flight.run(30)
    assert flight.sent("time") == pytest.approx([5.05, 15.05], abs=0.051)
    assert flight.strobe_times_s(wiring.THRUSTER_POINT) == pytest.approx([7.005], abs=0.0051)
    assert flight.strobe_times_s(wiring.CLOCK_STANDBY) == pytest.approx([20.05], abs=0.051)


def test_a_busy_sextant_keeps_the_computer_awake(rig):
    flight = rig(LISTENING)
    flight.bus.write(wiring.SEXTANT_STATUS, wiring.SextantStatus.BUSY)
    flight.run(40).bus.write(wiring.SEXTANT_STATUS, wiring.SextantStatus.MARKED)
    flight.board.interrupt(wiring.SEXTANT_MARK)
    assert flight.run(50).sent("what") == [2]
    assert flight.board.in_standby


@atomic
def unbroken_loop() -> None:
    for turn in range(2):
        note(10 + turn)


@job(1, at_power_up=True)
def background() -> None:
    start(middle)
    unbroken_loop()
    for turn in range(2):
        note(20 + turn)


@job(2)
def middle() -> None:
    start(top)
    note(30)
    for _ in range(1):
        note(31)


@job(3)
def top() -> None:
    note(40)


def test_preemption_nests_at_loop_heads_but_not_in_atomic_code(rig):
    flight = rig(Program("nested", (background, middle, top))).run(5)
    assert flight.sent("what") == [10, 11, 30, 40, 31, 20, 21]
    inner, between, outer = flight.downlink.spans
    assert [inner.name, between.name, outer.name] == ["top", "middle", "background"]
    own_cycles = inner.own_cycles + between.own_cycles + outer.own_cycles
    assert own_cycles == outer.end_cycle - outer.begin_cycle


TURNS = Setting("turns", 100)


@routine
def spend() -> None:
    for _ in range(TURNS.value):
        pass


@job(5, period_s=2.0, at_power_up=True)
def steer() -> None:
    spend()
    spend()


@job(1, period_s=2.0, at_power_up=True, sheddable=True)
def display() -> None:
    spend()


@pytest.fixture
def loaded(cycle_rig):
    """Steering takes 0.6 s of every 2 s on the real computer, and the display 0.3 s."""
    program = Program("loaded", (steer, display))
    trial = cycle_rig(program, turns=1000).run(1.9)
    turns = 1000 * trial.bus.cycles(0.3) // trial.downlink.tasks[1].worst_cycles
    return lambda profile: cycle_rig(program, profile, turns=turns)


def test_stolen_cycles_shed_the_low_job_and_the_computer_recovers(loaded):
    flight = loaded(Profile()).run(10)
    assert flight.alarms == []
    storm_cycles = flight.bus.cycles(20)
    flight.board.pulse(wiring.ACCELEROMETER_X, round(0.6 * storm_cycles), storm_cycles)
    downlink = flight.run(50).downlink
    assert ("job_shed", "display") in [(each.name, each.place) for each in downlink.alarms]
    assert downlink.alarms[-1].cycle < flight.bus.cycles(34)
    steering, displaying = downlink.tasks
    assert (steering.runs, steering.shed, steering.deadline_misses) == (25, 0, 0)
    assert 13 <= displaying.runs < 25
    assert list(flight.board.restarts) == []


def test_a_slow_computer_names_the_job_that_was_late_first(loaded):
    downlink = loaded(Profile(cycle_time_us=60)).run(20).downlink
    steering, _ = downlink.tasks
    assert downlink.first_late == "steer"
    assert steering.deadline_misses == steering.runs > 3
    assert steering.slack_cycles < 0


@job(1, at_power_up=True)
def dawdle() -> None:
    start_at(overdue, -100.0)


@job(1, deadline_s=50.0)
def overdue() -> None:
    pass


def test_response_time_counts_from_the_time_due(rig):
    flight = rig(Program("late", (dawdle, overdue))).run(5)
    timing = flight.downlink.tasks[1]
    assert flight.bus.seconds(timing.worst_response_cycles) == pytest.approx(100.15, abs=0.151)
    assert flight.bus.seconds(timing.slack_cycles) == pytest.approx(-50.15, abs=0.151)
    assert (timing.deadline_misses, flight.downlink.first_late) == (1, "overdue")


@job(1, deadline_s=0.5, at_power_up=True)
def slow() -> None:
    start_at(hasty, 1.0)
    for _ in range(TURNS.value):
        spend()


@job(2, deadline_s=0.001)
def hasty() -> None:
    pass


def test_late_first_means_whose_deadline_passed_first(cycle_rig):
    downlink = cycle_rig(Program("late", (slow, hasty)), turns=200).run(60).downlink
    assert [each.place for each in downlink.alarms] == ["hasty", "slow"]
    assert downlink.first_late == "slow"


def nothing() -> None:
    pass


@pytest.mark.parametrize(
    ("activities", "message"),
    [
        ((), "has 0 jobs and tasks"),
        ((top, top), "top is in the program twice"),
        ((note,), "note in program bad needs @job"),
        ((job(0)(nothing),), r"test_scheduling.py:\d+: nothing has priority 0"),
        ((task(period_s=3.0)(nothing),), "a task's is 0.02 to 2 s"),
        ((job(1, deadline_s=-1.0)(nothing),), "negative"),
        ((job(1, on=wiring.CLOCK_ALARM)(nothing),), "keeps for its timers"),
        ((middle,), "top is .*not .*program"),
    ],
)
def test_a_program_that_cannot_be_scheduled_is_refused(rig, activities, message):
    with pytest.raises(InputError, match=message):
        rig(Program("bad", activities))


@job(1, deadline_s=0.2, period_s=10.0, at_power_up=True)
def sample() -> None:
    pass


def test_a_job_after_standby_costs_two_readings_of_the_clock_and_no_alarm(rig):
    flight = rig(Program("sampling", (sample,))).run(15)
    flight.strobes.clear()
    flight.run(65)
    assert flight.standbys == 5
    assert len(flight.strobe_times_s(wiring.CLOCK_LATCH)) == 10
    assert flight.strobe_times_s(wiring.CLOCK_SET_ALARM) == []
    for span in flight.downlink.spans[2:]:
        assert 0 <= flight.bus.seconds(span.begin_cycle - span.due_cycle) < 0.05


@job(1, at_power_up=True)
def book() -> None:
    start_at(overlong, OPEN_S.value)


@job(1, deadline_s=PERIOD_S)
def overlong() -> None:
    for _ in range(TURNS.value):
        spend()


@pytest.mark.parametrize("due_s", [3.0, 2**28 / 3200 - 4])
def test_a_deadline_holds_through_turns_and_rounds_of_the_scaler(cycle_rig, due_s):
    def fly(deadline_s):
        program = Program("overlong", (book, overlong))
        return cycle_rig(program, open_s=due_s, period_s=deadline_s, turns=250).run(due_s + 60)

    calm = fly(50.0)
    response_s = calm.bus.seconds(calm.downlink.tasks[1].worst_response_cycles)
    assert response_s > 5.12
    assert (fly(response_s + 0.05).alarms, fly(response_s - 0.05).alarms) == (
        [],
        ["deadline_missed"],
    )


@job(1, period_s=5.12 - 2**-13, at_power_up=True)
def creep() -> None:
    pass


def test_a_turn_of_the_scaler_while_it_is_read_is_no_jump_and_makes_no_job_late(cycle_rig):
    flight = cycle_rig(Program("creeping", (creep,))).run(700 * 5.12)
    phases_s = [(each + 1) % 5.12 - 1 for each in flight.strobe_times_s(wiring.CLOCK_LATCH)]
    assert phases_s[-2] < -0.05 and phases_s[3] > 0
    assert flight.alarms == []
