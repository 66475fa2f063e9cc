from pathlib import Path

import pytest

SHORT = """
extends = "moon"
sightings = [{ at_h = 0.9, body = "earth", star = "Fomalhaut" }]
burns = [{ at_h = 1 }]

[mission]
arrival_h = 1.5
aim_km = "coast"
"""


@pytest.fixture
def scenario(tmp_path, monkeypatch):
    """Writes a flight of 90 minutes, with one sighting and one burn, in the working folder."""
    monkeypatch.chdir(tmp_path)

    def write(name, tables="", top=""):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(f"{top}\n{SHORT}\n{tables}\n", "utf-8")
        return name

    return write
