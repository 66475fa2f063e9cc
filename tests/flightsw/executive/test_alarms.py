import linecache
from typing import Annotated

import pytest

from flightsw.language import (
    Alarm,
    Format,
    Integers,
    Matrix,
    Program,
    Record,
    Telemetry,
    Vector,
    asin,
    job,
    send,
    sqrt,
    task,
    vector,
    write,
    zeros,
)
from hw_model.devices import wiring
from hw_model.errors import InputError
from hw_model.profile import Profile

Small = Annotated[float, Format(2)]


class Numbers(Record, saved=False):
    zero: float
    result: float
    count: int
    counts: Integers


numbers = Numbers()


class Sample(Telemetry, code=7):
    count: int
    small: Small
    speed: Annotated[Vector, Format(10, 1)]
    turn: Annotated[Matrix, Format(1, 3, shape=(2, 3))]


@job(1, at_power_up=True)
def blunder() -> None:
    numbers.result = 3.0 / numbers.zero
    numbers.result = sqrt(numbers.zero - 1.0)
    numbers.result = asin(numbers.zero + 1.5)
    write(wiring.THRUSTER_DIRECTION, vector(numbers.zero + 5.0, 0.0, 0.0))


def reported(flight):
    places = [(each.name, *each.place.rsplit(":", 1)) for each in flight.downlink.alarms]
    return [(name, linecache.getline(file, int(line)).strip()) for name, file, line in places]


@pytest.mark.parametrize("word_bits", [15, 24])
def test_arithmetic_alarms_name_their_line_and_the_job_goes_on(rig, word_bits):
    flight = rig(Program("blunder", (blunder,)), Profile(word_bits=word_bits)).run(5)
    assert reported(flight) == [
        ("division_by_zero", "numbers.result = 3.0 / numbers.zero"),
        ("domain_error", "numbers.result = sqrt(numbers.zero - 1.0)"),
        ("domain_error", "numbers.result = asin(numbers.zero + 1.5)"),
        ("overflow", "write(wiring.THRUSTER_DIRECTION, vector(numbers.zero + 5.0, 0.0, 0.0))"),
    ]
    assert flight.downlink.overflows == 1


def test_a_value_too_large_for_its_port_saturates(rig):
    flight = rig(Program("blunder", (blunder,))).run(5)
    assert flight.bus.read(wiring.THRUSTER_DIRECTION) == pytest.approx([2, 0, 0], abs=1e-7)


@task(at_power_up=True)
def miscount() -> None:
    numbers.count = 16000
    numbers.count += 1000
    numbers.count = 3
    numbers.counts[numbers.count] = 1


def test_a_task_reports_its_integer_alarms(cycle_rig):
    assert reported(cycle_rig(Program("miscount", (miscount,))).run(5)) == [
        ("integer_overflow", "numbers.count += 1000"),
        ("index_error", "numbers.counts[numbers.count] = 1"),
    ]


@job(1, at_power_up=True)
def sample() -> None:
    turn: Annotated[Matrix, Format(1, 3, shape=(2, 3))] = zeros(2, 3)
    turn[0] = vector(0.5, -0.25, 2.0**-41)
    turn[1] = vector(-1.5, 0.0, 1.0)
    send(Sample(count=-16383, small=-1.375, speed=vector(1000.0, -0.0625, 3.3), turn=turn))


@pytest.mark.parametrize("word_bits", [15, 32])
def test_telemetry_comes_down_rounded_to_its_declared_digits(rig, word_bits):
    flight = rig(Program("sample", (sample,)), Profile(word_bits=word_bits)).run(5)
    (record,) = flight.downlink.records
    assert record.name == "sample"
    assert record.fields == {
        "count": -16383,
        "small": -1.375,
        "speed": [1000.0, -0.0625, 3.3125],
        "turn": [[0.5, -0.25, 2.0**-41], [-1.5, 0.0, 1.0]],
    }


@pytest.mark.parametrize(
    ("declared", "message"),
    [
        ([Alarm(10, "mine", "")], "alarm mine has code 10; it must be 100 to 16000"),
        ([Alarm(200, "one", ""), Alarm(200, "two", "")], "alarms one and two share code 200"),
        ([type("Twin", (Telemetry,), {}, code=7)], "messages Sample and Twin share code 7"),
    ],
)
def test_codes_that_the_ground_could_not_tell_apart_are_refused(
    float_rig, monkeypatch, declared, message
):
    for number, each in enumerate(declared):
        monkeypatch.setitem(globals(), f"DECLARED_{number}", each)
    with pytest.raises(InputError, match=message):
        float_rig(Program("clash", (sample,)))
