import pytest

import sim

SHORT = """
extends = "moon"
sightings = [
    { at_h = 0.6, body = "moon", star = "Antares" },
    { at_h = 0.9, body = "earth", star = "Fomalhaut" },
]
burns = [{ at_h = 1.0 }]

[mission]
arrival_h = 2
aim_km = "coast"
"""

PROGRAM = """
from flightsw.executive import shut_down
from flightsw.language import Program, job


@job(1, at_power_up=True)
def begin() -> None:
    shut_down()


PROGRAM = Program("mine", (begin,))
"""


@pytest.fixture
def short(tmp_path, monkeypatch):
    """Two hours of `moon`, in the working folder, beside a flight program that does nothing."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "short.toml").write_text(SHORT)
    (tmp_path / "mine.py").write_text(PROGRAM)
    return "short.toml"


@pytest.fixture
def flown_seeds(monkeypatch):
    """The seed of each flight that this process begins."""
    seeds, begin = [], sim.Flight.__init__

    def counted(flight, scenario, seed, *rest, **keywords):
        seeds.append(seed)
        begin(flight, scenario, seed, *rest, **keywords)

    monkeypatch.setattr(sim.Flight, "__init__", counted)
    return seeds
