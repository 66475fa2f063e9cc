"""Table 5.1 and the round trips of 5.4, as recomputed independently on DE421."""

import numpy as np
import pytest

from hw_model.errors import InputError, RunError
from sim.design.tours import flyby
from sim.design.transfers import porkchop, transfer

YEAR = 365.25


@pytest.mark.parametrize(
    ("target", "date", "years", "expected"),
    [
        ("mars", "1964-11-05", 0.85, (3040.4, 1.24464, 2785.7)),
        ("mars", "1964-11-24", 0.50, (4143.1, 1.40849, 7717.1)),
        ("venus", "1964-04-19", 0.45, (2946.9, 0.84606, 5577.6)),
        ("venus", "1964-04-19", 0.30, (4311.7, 0.87072, 4071.2)),
    ],
)
def test_the_four_planetary_flights(target, date, years, expected):
    found = transfer("earth", target, f"{date}T12:00", years * YEAR).to_json()
    keys = "v_inf_departure_m_s", "semi_major_axis_au", "v_inf_arrival_m_s"
    assert [found[key] for key in keys] == pytest.approx(expected, rel=5e-4)
    grid = porkchop("earth", target, f"{date}T12:00", [-9, 0], [50, 60, years * YEAR])
    speeds = grid.v_inf_departure_km_s[1, 2], grid.v_inf_arrival_km_s[1, 2]
    assert 1000 * np.array(speeds) == pytest.approx(expected[::2], rel=5e-4)


@pytest.mark.parametrize(
    ("planets", "date", "speed_km_s", "book_years", "years", "altitudes_km"),
    [
        ("earth venus earth", "1962-11-02", 4.57, (0.3940, 0.8635), (0.3922, 0.8614), [10272]),
        ("earth mars earth", "1962-12-05", 3.66, (1.1970, 1.9131), (1.1971, 1.9132), [7968]),
        (
            "earth venus mars earth",
            "1972-06-09",
            4.57,
            (0.4308, 0.3949, 0.4348),
            (0.4312, 0.3921, 0.4333),
            [7072, 1925],
        ),
    ],
)
def test_the_round_trips(planets, date, speed_km_s, book_years, years, altitudes_km):
    tour = flyby(
        planets.split(), f"{date}T12:00", speed_km_s, [round(y * YEAR) for y in book_years]
    )
    assert [leg.days / YEAR for leg in tour.legs] == pytest.approx(years, rel=5e-4)
    assert tour.flyby_altitudes_km == pytest.approx(altitudes_km, rel=0.02)


def test_what_cannot_be_designed_says_why():
    with pytest.raises(InputError, match="outside"):
        transfer("earth", "mars", "2060-01-01", 200)
    with pytest.raises(InputError, match="moon is not a planet"):
        transfer("earth", "moon", "2030-01-01", 3)
    with pytest.raises(InputError, match="2 legs need as many guesses"):
        flyby(["earth", "venus", "earth"], "1962-11-02", 4.57, [140])
    with pytest.raises(RunError, match="no tour"):
        flyby(["earth", "venus", "earth"], "1962-11-02", 0.5, [140, 315])
