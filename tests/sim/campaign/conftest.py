import pytest

import sim
from tests.short_flights import program_source, short_toml


@pytest.fixture
def short(tmp_path, monkeypatch):
    """Two hours of `moon`, in the working folder, beside a flight program that does nothing."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "short.toml").write_text(short_toml())
    (tmp_path / "mine.py").write_text(program_source())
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
