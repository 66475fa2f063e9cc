from pathlib import Path

from sim.check import check

# Each comment is how often its line runs in one flight. The line of a loop runs once more than its
# body, to find that the loop is over.
PROGRAM = """
from flightsw.language import Record, Setting, job, routine
from flightsw.public import MOON

WANTED = Setting("wanted", False)

class Tally(Record):
    count: int

tally = Tally()

@routine
def unused() -> int:  # 0
    return 1  # 0

@routine
def add(n: int) -> None:  # 5
    if n < 3:  # 5
        if n < 0:  # 3
            tally.count = 0  # 0
    else:
        tally.count += n  # 2

@job(1, at_power_up=True)
def count() -> None:  # 1
    for n in range(5):  # 6
        add(n)  # 5
    for m in (1, 2):
        tally.count += m  # 2
        tally.count -= 1  # 2
    if WANTED.value:
        tally.count = 7  # 0

PROGRAM = MOON.adding(count)
"""


def records(path):
    for record in Path(path).read_text().split("end_of_record\n")[:-1]:
        fields = [line.split(":", 1) for line in record.splitlines()]
        counts = dict(map(int, value.split(",")) for key, value in fields if key == "DA")
        yield dict(fields), counts


def test_each_line_is_counted_over_flights_and_campaigns(scenario):
    Path("flight.py").write_text(PROGRAM)
    own = '[program]\nfile = "flight.py"'
    names = scenario("one.toml", own), scenario("two.toml", own, "cases = 2")
    checks = check(names, coverage="lcov.info")

    lines = enumerate(PROGRAM.splitlines(), 1)
    expected = {at: 3 * int(text.split("# ")[1]) for at, text in lines if "# " in text}
    found = {fields["SF"]: (fields, counts) for fields, counts in records("lcov.info")}
    fields, counts = found["flight.py"]
    assert checks.passed == 2
    assert counts == expected
    assert [fields[key] for key in ("LF", "LH", "FNF", "FNH")] == ["13", "9", "3", "2"]
    assert all(Path(file).is_file() for file in found)
    assert any(file.endswith("kepler.py") for file in found)


def test_counting_does_not_change_the_flight(scenario):
    name = scenario("short.toml")
    check(name, record=True)
    (outcome,) = check(name, exact=True, coverage="lcov.info").outcomes
    assert outcome.passed
    assert outcome.change.now == outcome.change.was
