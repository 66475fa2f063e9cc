from pathlib import Path

import pytest

from tests.short_flights import short_toml

SHORT = short_toml(1.5, [(0.9, "earth", "Fomalhaut")])


@pytest.fixture
def scenario(tmp_path, monkeypatch):
    """Writes a flight of 90 minutes, with one sighting and one burn, in the working folder."""
    monkeypatch.chdir(tmp_path)

    def write(name, tables="", top=""):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(f"{top}\n{SHORT}\n{tables}\n", "utf-8")
        return name

    return write
