import functools

import pytest

from sim import load_scenario

SHORT = {
    "sightings": [
        {"at_h": 0.9, "body": "earth", "star": "Fomalhaut"},
        {"at_h": 1.2, "body": "earth", "star": "Deneb"},
        {"at_h": 1.5, "body": "earth", "star": "Aldebaran"},
        {"at_h": 3.0, "body": "earth", "star": "Procyon"},
    ],
    "burns": [{"at_h": 2}, {"at_h": 4}],
    "mission.arrival_h": 6,
}


@functools.cache
def _short():
    scenario = load_scenario("moon", SHORT)
    mission = scenario.mission.model_copy(update={"aim_km": None})
    return scenario.model_copy(update={"mission": mission})


@pytest.fixture(scope="session")
def short():
    """Makes six hours of the way to the Moon, aimed at the end of the intended coast."""
    return lambda *faults, **settings: load_scenario(
        _short(),
        {"faults": list(faults)} | {key.replace("__", "."): it for key, it in settings.items()},
    )


@pytest.fixture(params=["float", "cycle"])
def engine(request):
    return request.param
