"""The frames of orbit files, against astropy and skyfield."""

import math

import numpy as np
import pytest
from astropy import coordinates, units
from astropy.time import Time
from astropy.utils import iers
from skyfield import framelib
from skyfield.api import load

from hw_model.errors import InputError
from sim.scenario import load_scenario

DATE = "2021-03-14T06:00:00"
STATE = np.array([-794.282504, 5728.82625, 3104.15223, -7.2, -1.30802367, -0.366483187])


def now():
    return load.timescale(delta_t=69.184).utc(2021, 3, 14, 6)


@pytest.fixture
def start(samples, write):
    def read(frame, state=STATE, **keys):
        write("a.opm", samples.opm(DATE, state, frame=frame, scale="UTC", **keys))
        return load_scenario("moon", {"mission.opm": "a.opm"})

    return read


def by_astropy(frame):
    place = coordinates.CartesianRepresentation(STATE[:3] * units.km)
    place = place.with_differentials(
        coordinates.CartesianDifferential(STATE[3:] * units.km / units.s)
    )
    with iers.conf.set_temp("auto_download", False):
        now = Time(DATE)
        found = frame(place, obstime=now).transform_to(coordinates.GCRS(obstime=now))
    return np.array([*found.cartesian.xyz.to_value("km"), *found.velocity.d_xyz.to_value("km/s")])


@pytest.mark.parametrize(
    ("name", "frame", "within_km"),
    [
        ("TOD", coordinates.TETE, 1e-6),
        ("TEME", coordinates.TEME, 1e-6),
        ("ITRF2000", coordinates.ITRS, 0.1),  # Astropy has UT1 − UTC, then −0.17 s.
    ],
)
def test_a_state_as_astropy_turns_it(start, name, frame, within_km):
    found, expected = start(name).mission.initial_state, by_astropy(frame)
    assert math.dist(found[:3], expected[:3]) < within_km
    assert math.dist(found[3:], expected[3:]) < 1e-7 + within_km / 1000


@pytest.mark.parametrize(
    ("name", "frame"),
    [
        ("MOD", framelib.mean_equator_and_equinox_of_date),
        ("ITRF-97", framelib.itrs),
        ("itrf", framelib.itrs),
        ("ICRF3", framelib.ICRS),
    ],
)
def test_a_position_as_skyfield_turns_it(start, name, frame):
    expected = frame.rotation_at(now()).T @ STATE[:3]
    assert start(name).mission.position_km == pytest.approx(expected, abs=2e-5)


def test_a_frame_may_be_held_at_another_date(start):
    held = start("MOD\nREF_FRAME_EPOCH = 2000-01-01T12:00:00").mission.position_km
    assert (
        math.dist(held, STATE[:3]) < 0.001 < 10 < math.dist(start("MOD").mission.position_km, held)
    )


def test_an_error_that_turns_with_the_earth_has_a_velocity(start):
    scenario = start("ITRF", covariance=np.diag([4.0, 0, 0, 0, 0, 0]))
    root = scenario.errors.injection.covariance_root(scenario.mission.initial_state)
    error = framelib.itrs.rotation_at(now()).T @ [[2, 0], [0, 2 * 7.292115e-5], [0, 0]]
    assert root @ root.T == pytest.approx(np.outer(error.T, error.T), rel=1e-5, abs=1e-11)


def test_the_earths_frames_are_refused_about_another_body(start):
    with pytest.raises(InputError, match="TOD is the Earth's, but the centre is not"):
        start("TOD", centre="MARS")
