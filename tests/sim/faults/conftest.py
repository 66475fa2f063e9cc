import pytest

from sim import load_scenario
from tests.short_flights import short_settings

STARS = {0.9: "Fomalhaut", 1.2: "Deneb", 1.5: "Aldebaran", 3.0: "Procyon"}
SHORT = short_settings(6, [(at_h, "earth", star) for at_h, star in STARS.items()], [2, 4])


@pytest.fixture(scope="session")
def short():
    """Makes six hours of the way to the Moon, aimed at the end of the intended coast."""
    scenario = load_scenario("moon", SHORT)
    return lambda *faults, **settings: load_scenario(
        scenario,
        {"faults": list(faults)} | {key.replace("__", "."): it for key, it in settings.items()},
    )


@pytest.fixture(params=["float", "cycle"])
def engine(request):
    return request.param
