import pytest

from sim import load_scenario

PROGRAM = """
from typing import Annotated

from flightsw.executive import cancel, now, shut_down, start_at
from flightsw.language import Format, Program, Record, job, routine, sin, task

Metres = Annotated[float, Format(10, unit="m", name="metres", group="lengths")]
Coarse = Annotated[float, Format(10, 1, name="coarse")]


class Books(Record):
    total: Metres


class Ticks(Record, saved=False):
    count: int


books, ticks = Books(), Ticks()


@routine
def scaled(side: Metres, unused: Metres) -> Metres:
    product: Metres = 12.5 * side  # product
    return product


@routine
def halvings() -> int:
    rest: Coarse = 1.0
    turns = 0
    while rest > 0.001:
        rest = rest * 0.375  # shrink
        turns += 1
    return turns


@task(period_s=0.1)
def tick() -> None:
    ticks.count += 1


@job(2, deadline_s=1.0)
def urgent() -> None:
    wave = sin(now())  # urgent


@job(1, deadline_s=30.0, at_power_up=True)
def begin() -> None:
    start_at(tick, now() + 0.2)
    start_at(urgent, now() + 0.3)
    for n in range(-2, 5):
        books.total += scaled(n, 3.0)
    halvings()
    books.total = scaled(1.0, 3.0)
    angle = 1.0
    for n in range(100):
        angle = sin(angle)  # heavy
    cancel(tick)
    start_at(end, 100.0)


@job(1)
def end() -> None:
    shut_down()


PROGRAM = Program("known", (begin, urgent, tick, end))
"""


@pytest.fixture(scope="session")
def known(tmp_path_factory):
    """A short flight of a program whose every value is known."""
    file = tmp_path_factory.mktemp("known") / "known.py"
    file.write_text(PROGRAM)
    settings = {"program.file": str(file), "sightings": [], "burns": []}
    return load_scenario("moon", settings | {"mission.arrival_s": 200, "mission.aim_km": "coast"})


@pytest.fixture(scope="session")
def line_of():
    """The number of the line that ends in a comment."""
    return lambda mark: PROGRAM[: PROGRAM.index(f"# {mark}")].count("\n") + 1
