import json
from typing import Annotated

import numpy as np
import pytest

from flightsw import executive
from flightsw.executive import alarms
from flightsw.floating import FloatEngine
from flightsw.language import (
    Format,
    Integers,
    Load,
    Matrix,
    Program,
    Record,
    Row,
    Setting,
    Table,
    Telemetry,
    Vector,
    job,
    read,
    routine,
    send,
    sqrt,
    take,
    write,
    zeros,
)
from hw_model.devices import wiring
from hw_model.errors import InputError, RunError

GAIN = Setting("gain", 2.0)


class Star(Row):
    direction: Vector


STARS = Table("stars", Star)


class Memory(Record):
    total: Vector
    runs: int


memory = Memory()


class Pulses(Telemetry, code=1):
    count: int
    total: Annotated[Vector, Format(12)]


@routine
def scaled(value: Vector) -> Vector:
    return GAIN.value * value


@job(1, period_s=0.5, at_power_up=True)
def gather() -> None:
    memory.total += scaled(STARS[memory.runs % len(STARS)].direction)
    memory.runs += 1
    send(Pulses(count=take(wiring.ACCELEROMETER_X), total=memory.total))


PROGRAM = Program("gather", (gather,))
TABLES = {STARS: [Star([1.0, 0.0, 0.0]), Star(np.array([0.0, 1.0, 0.0]))]}


def engine(program=PROGRAM, **keywords):
    return FloatEngine(Load(program, tables=TABLES), **keywords)


@routine
def spoil(value: Vector) -> float:
    value[0] = 99.0
    value += value
    return value[0]


@routine
def aliasing(given: Vector, square: Matrix) -> tuple[Vector, Vector, Vector, Matrix]:
    other = given
    other[1] = -1.0
    spoil(given)
    row = square[0]
    square[0], square[1] = square[1], square[0]
    order: Integers = zeros(3)
    order[0] = 2
    square[order[0]][0] *= 10.0
    return given, other, row, square


def test_arrays_are_passed_and_assigned_by_value():
    square = np.arange(9.0).reshape(3, 3)
    results = engine().call(aliasing, [1, 2, 3], square=square)
    assert [each.tolist() for each in results] == [
        [1, 2, 3],
        [1, -1, 3],
        [0, 1, 2],
        [[3, 4, 5], [0, 1, 2], [60, 7, 8]],
    ]
    assert square[0, 0] == 0


def test_engines_share_neither_records_nor_settings():
    plain, tripled = engine(), FloatEngine(Load(PROGRAM, {"gain": 3.0}, TABLES))
    for each in plain, plain, tripled:
        each.call(gather)
    assert plain.record(memory).total.tolist() == [2, 2, 0]
    assert tripled.record(memory).total.tolist() == [3, 0, 0]


@routine
def negated(value: Vector) -> Vector:
    return -scaled(value)


def test_a_replacement_may_call_what_it_replaces():
    replaced = engine(PROGRAM.replacing(scaled, negated))
    replaced.call(gather)
    assert replaced.record(memory).total.tolist() == [-2, 0, 0]


def test_the_hook_sees_each_assignment_with_its_line():
    seen = []
    engine(on_assign=lambda *assignment: seen.append(assignment)).call(spoil, [1, 2, 3])
    first_line = spoil.function.__code__.co_firstlineno
    assert [(file, line - first_line, name, it.tolist()) for file, line, name, it in seen] == [
        (__file__, 2, "value", [99, 2, 3]),
        (__file__, 3, "value", [198, 4, 6]),
    ]


@routine
def root_of_element(values: Vector, index: int) -> float:
    return sqrt(values[index])


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        (([1, 0], 0), InputError, r"argument values of root_of_element needs shape \(3,\)"),
        (([1, 0, 0],), InputError, "missing a required argument: 'index'"),
    ],
)
def test_a_call_that_goes_wrong_says_where(arguments, error, message):
    with pytest.raises(error, match=message):
        engine().call(root_of_element, *arguments)


@pytest.mark.parametrize(
    ("arguments", "alarm"),
    [(([-1, 0, 0], 0), alarms.DOMAIN_ERROR), (([1, 0, 0], 3), alarms.INDEX_ERROR)],
)
def test_a_fault_in_a_call_is_an_alarm_with_its_line(arguments, alarm):
    (called := engine()).call(root_of_element, *arguments)
    line = root_of_element.function.__code__.co_firstlineno + 2
    assert called.call_alarms == [(alarm.code, (__file__, line))]


@job(1, at_power_up=True)
def poll() -> None:
    while read(wiring.THRUSTER_STATUS) != wiring.ThrusterStatus.READY:
        pass


@job(1, at_power_up=True)
def again() -> None:
    executive.start(again)


@pytest.mark.parametrize(
    ("activity", "message"),
    [(poll, r"test_float_engine.py:\d+: this loop never ends"), (again, "without end, again")],
)
def test_a_program_that_never_ends_is_caught(float_rig, activity, message):
    with pytest.raises(RunError, match=message):
        float_rig(Program("endless", (activity,))).run(1)


@job(1, at_power_up=True)
def point() -> None:
    write(wiring.THRUSTER_POINT, 1)


def test_an_error_in_a_device_is_not_blamed_on_flight_code(float_rig):
    flight = float_rig(Program("point", (point,)))
    flight.on_write = lambda cycle, channel, digit: 1 / (channel - wiring.THRUSTER_POINT.channel)
    with pytest.raises(ZeroDivisionError):
        flight.run(1)


def test_pulses_arrive_evenly_and_none_is_lost(float_rig):
    flight = float_rig(PROGRAM, tables=TABLES).run(0.25)
    flight.board.pulse(wiring.ACCELEROMETER_X, -1001, flight.bus.cycles(1))
    counts = flight.run(2.25).sent("count")
    assert counts == pytest.approx([0, -250, -500, -250, 0], abs=1)
    assert sum(counts) == -1001


def test_a_snapshot_through_json_goes_on_as_the_unbroken_run(float_rig):
    unbroken, broken = (float_rig(PROGRAM, tables=TABLES).run(0.1) for _ in range(2))
    for flight in unbroken, broken:
        flight.board.pulse(wiring.ACCELEROMETER_X, 777, flight.bus.cycles(3))
    for tenth in range(2, 41):
        snapshot = json.loads(json.dumps(broken.run(tenth / 10).board.snapshot()))
        broken.board = broken.bus.board = engine()
        broken.board.restore(snapshot)
    assert broken.recorder.tapes == unbroken.run(4).recorder.tapes
    assert broken.sent("total")[-1] == [8, 8, 0]


def test_a_snapshot_of_another_program_is_refused():
    with pytest.raises(InputError, match="not of this program"):
        engine().restore(engine(Program("point", (point,))).snapshot())
