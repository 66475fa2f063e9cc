"""What a result says of a flight's burns and of its final orbit."""

import numpy as np
import pytest

import sim
from tests.short_flights import short_settings


@pytest.mark.parametrize("clock_offset_s", [0, 5])
def test_an_estimate_after_a_slow_correction_is_scored_against_the_whole_burn(clock_offset_s):
    settings = short_settings() | {
        "thrusters.force_n": 1500,
        "errors.injection.velocity_m_s": [9] * 3,
    }
    settings |= {
        "errors.clock.offset_s": clock_offset_s,
        "errors.burn": {"size": 0, "direction_rad": 0},
    }
    flown = sim.fly("moon", 1, "float", settings=settings)
    (burn,), history = flown.burns, flown.history
    assert burn.duration_s > 30
    at = np.argmin(abs(history.time_s - burn.time_s))
    before, after = 1000 * history.velocity_error_km_s[at - 1 : at + 1]
    # A perfect burn leaves the error as the 6 minutes since the last sighting have made it.
    assert np.linalg.norm(after - before) < burn.size_m_s / 10


def test_the_final_orbit_has_its_inclination():
    across_km_s = 10.195 * np.array([0, np.cos(np.radians(6)), np.sin(np.radians(6))])
    mission = {
        "epoch": "2027-05-04",
        "centre": "earth",
        "arrival_h": 6,
        "orbit_altitude_km": 35_786,
    }
    mission |= {"position_km": [6628.137, 0, 0], "velocity_km_s": across_km_s}
    apogee = {"manoeuvres": [{"at_s": 18_671, "kind": "circular"}], "program": {"name": "powered"}}
    flown = sim.fly({"mission": mission, **apogee}, engine="float")
    assert flown.to_json()["orbit"]["inclination_deg"] == pytest.approx(6, abs=0.001)
    assert "inclined 6.00°" in str(flown)
