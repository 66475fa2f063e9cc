import math
import subprocess
import sys

import numpy as np
import pytest
from skyfield import api as skyfield

from hw_model.errors import InputError
from sim import truth


@pytest.mark.parametrize(
    ("name", "battin_km"),
    [("Venus", 616_960), ("earth", 924_820), ("MOON", 66_282), ("mars", 577_630)],
)
def test_spheres_of_influence_are_the_books(name, battin_km):
    assert truth.body(name).influence_km == pytest.approx(battin_km, rel=2e-3)


@pytest.mark.parametrize("body", truth.BODIES[1:], ids=lambda body: body.name)
def test_each_body_is_at_its_distance_in_de421(ephemeris, body):
    mu = body.mu_km3_s2 + truth.body(body.primary).mu_km3_s2
    orbit = truth.Elements.from_state(mu, ephemeris.state(body.name, body.primary, 0))
    assert orbit.semi_major_axis_km == pytest.approx(body.mean_distance_km, rel=0.02)


def test_stars_keep_their_numbers():
    names = "sirius", "rigil-kentaurus", "Alpha Centauri", "FOMALHAUT", "Acamar"
    assert [truth.star(name).number for name in names] == [1, 4, 4, 18, 60]
    assert [star.number for star in truth.STARS] == list(range(1, 61))
    assert max(star.magnitude for star in truth.STARS[:20]) < truth.STARS[20].magnitude


@pytest.mark.parametrize(
    ("one", "other", "degrees"),
    [("Castor", "Pollux", 4.5), ("Betelgeuse", "Rigel", 18.6), ("Vega", "Altair", 34.2)],
)
def test_well_known_separations(one, other, degrees):
    cosine = np.dot(truth.star(one).direction, truth.star(other).direction)
    assert math.degrees(math.acos(cosine)) == pytest.approx(degrees, abs=0.05)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: truth.star("Polux"), "did you mean Pollux"),
        (lambda: truth.body("Marz"), "did you mean mars"),
        (lambda: truth.ForceModel("earth", ["Earth"]), "is the centre"),
        (lambda: truth.ForceModel("earth", ["sun", "Sun"]), "twice"),
        (lambda: truth.ForceModel("earth", [], {"moon": 2}), "add it to the perturbers"),
        (lambda: truth.ForceModel("sun", [], {"sun": 2}), "no zonal harmonics"),
        (lambda: truth.ForceModel("earth", [], {"earth": 5}), "2, 3 or 4"),
    ],
)
def test_bad_names_and_forces_are_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_checking_a_scenario_needs_neither_numba_nor_scipy():
    code = (
        "import sys; from sim import truth;"
        "truth.Ephemeris(truth.Epoch.parse('2027-01-01 UTC')).require(['moon'], 'earth', 0);"
        "truth.ForceModel('earth');"
        "print({'numba', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_stars_move_as_in_skyfield():
    """From the Hipparcos catalogue's own epoch and figures, for its star 69673."""
    arcturus = skyfield.Star(
        ra_hours=213.91811403 / 15,
        dec_degrees=19.18726997,
        ra_mas_per_year=-1093.45,
        dec_mas_per_year=-1999.40,
        epoch=2448349.0625,
    )
    place = arcturus._position_au + arcturus._velocity_au_per_d * (2440045.5 - 2448349.0625)
    then = truth.star("Arcturus", truth.catalogue(epoch=truth.Epoch(2440045.5)))
    assert then.direction == pytest.approx(place / np.linalg.norm(place), abs=2e-7)
    assert math.dist(then.direction, truth.star("Arcturus").direction) > 3e-4


def test_the_rest_of_apollos_stars_come_after_a_scenarios_own():
    names = ["Navi", "Regor", "Dnoces", "Dabih"]
    assert [truth.star(name.lower()).number for name in names] == [61, 62, 63, 64]
    own = ("Regor", 1.0, 2.0, 3.0, 0.0, 0.0), ("Mine", 4.0, 5.0, 6.0, 0.0, 0.0)
    last = truth.catalogue(own, apollo=True)[60:]
    assert [star.name for star in last] == ["Regor", "Mine", "Navi", "Dnoces", "Dabih"]
    assert last[0].magnitude == 3
