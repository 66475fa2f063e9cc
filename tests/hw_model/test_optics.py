"""What the sextant sees, against skyfield's apparent places and SPICE's limbs."""

import math

import numpy as np
import pytest
import spiceypy
from skyfield.api import Star, load, load_file
from skyfield.constants import AU_KM
from skyfield.vectorlib import VectorFunction

from hw_model.devices.sky import Optics, Sight, true_value
from hw_model.devices.wiring import Body, Measurement
from sim import load_scenario, truth
from sim.flight.world import TrueWorld
from sim.truth.spk import de421_path

DATE = "2027-03-14T06:00"
FAR, LOW = [9e4, -1.2e5, 4e4, 1.1, 0.9, -0.4], [4000, 3000, 4600, -5, 5.6, 0.7]
LIGHT_KM_S = 299_792.458


@pytest.fixture(scope="module")
def planets():
    kernel = load_file(de421_path())
    yield kernel
    kernel.close()


class Moving(VectorFunction):
    """A point in even motion about the Earth."""

    center, target = 399, -1

    def __init__(self, state):
        self.state = np.array(state, float)

    def _at(self, t):
        position_km = self.state[:3] + self.state[3:] * 86400 * (t - now())
        return position_km / AU_KM, self.state[3:] * 86400 / AU_KM, None, None


def now():
    return load.timescale().tdb(2027, 3, 14, 6)


def world_at(state):
    scenario = load_scenario("moon", {"mission.epoch": DATE, "mission.start_s": 0})
    return TrueWorld(scenario, scenario.propagator(), np.array(state, float))


def skyfield_star(direction):
    x, y, z = direction
    return Star(ra_hours=math.atan2(y, x) * 12 / math.pi, dec_degrees=math.degrees(math.asin(z)))


@pytest.mark.parametrize("body", ["earth", "moon", "mars"])
@pytest.mark.parametrize("aberration", [False, True])
def test_a_star_and_a_body(planets, body, aberration):
    world, vega = world_at(FAR), np.array(truth.star("Vega").direction)
    observer = (planets["earth"] + Moving(FAR)).at(now())
    places = [observer.observe(each) for each in (planets[body], skyfield_star(vega))]
    one, other = [each.apparent(deflectors=()) for each in places] if aberration else places

    def read(optics):
        sights = optics.to_body(world, Body[body.upper()], 0), optics.to_star(world, vega, 0)
        return true_value(Measurement.STAR_BODY, *sights)

    expected_rad = one.separation_from(other).radians
    assert read(Optics(aberration, light_time=True)) == pytest.approx(expected_rad, abs=6e-8)
    assert abs(read(Optics()) - expected_rad) > 4e-7


@pytest.mark.parametrize("kind", [Measurement.STAR_HORIZON, Measurement.STAR_FAR_HORIZON])
def test_a_near_limb_has_its_own_light_time(planets, kind):
    world, star = world_at(LOW), np.array(truth.star("Fomalhaut").direction)
    side, to_earth = 1 if kind == Measurement.STAR_HORIZON else -1, -np.array(LOW[:3], float)
    half_rad = math.asin(6378.137 / np.linalg.norm(to_earth))
    limb = spiceypy.vrotv(to_earth, np.cross(to_earth, star), side * half_rad) * math.cos(half_rad)
    observer = (planets["earth"] + Moving(LOW)).at(now())
    targets = planets["earth"] + Moving([*(limb - to_earth), 0, 0, 0]), skyfield_star(star)
    one, other = (observer.observe(each).apparent(deflectors=()) for each in targets)
    optics = Optics(aberration=True, light_time=True)
    found = true_value(kind, optics.to_body(world, Body.EARTH, 0), optics.to_star(world, star, 0))
    expected_rad = one.separation_from(other).radians
    assert min(found, math.tau - found) == pytest.approx(expected_rad, abs=1e-7)


def test_a_disc_shrinks_for_one_who_flies_at_it():
    world, optics = world_at([2e4, 0, 0, -9, 0, 0]), Optics(aberration=True, light_time=True)
    doppler = math.sqrt((LIGHT_KM_S - 9) / (LIGHT_KM_S + 9))
    expected_rad = 4 * math.atan(doppler * math.tan(math.asin(6378.137 / 2e4) / 2))
    found = true_value(Measurement.DIAMETER, optics.to_body(world, Body.EARTH, 0), None)
    assert found == pytest.approx(expected_rad, abs=1e-9)


@pytest.mark.parametrize("state", [FAR, LOW])
@pytest.mark.parametrize("name", ["Polaris", "Vega", "Acrux"])
def test_the_horizon_of_the_ellipsoid(state, name):
    world, star = world_at(state), np.array(truth.star(name).direction)
    to_body = truth.body_axes("earth", world.ephemeris.epoch, 0).T
    place, line = to_body @ state[:3], to_body @ star
    limb = spiceypy.edlimb(6378.137 + 24, 6378.137 + 24, 6356.752314 + 24, place)
    _, *points = spiceypy.inelpl(limb, spiceypy.nvc2pl(np.cross(place, line), 0))
    near = max((point - place for point in points), key=lambda to: to @ line / np.linalg.norm(to))
    expected_rad = spiceypy.vsep(-place, line) - spiceypy.vsep(-place, near)
    earth = Optics(earth_ellipsoid=True, horizon_height_m=24e3).to_body(world, Body.EARTH, 0)
    found = true_value(Measurement.STAR_HORIZON, earth, Sight(star))
    assert found == pytest.approx(expected_rad, abs=1e-9)


def test_a_star_just_over_the_pole_is_hidden_only_by_the_sphere():
    world = world_at([1e5, 0, 0, 0, 1, 0])
    over = 6380 * world.pole(Body.EARTH, 0) - [1e5, 0, 0]
    star = Sight(over / np.linalg.norm(over))
    hidden = [Optics(earth_ellipsoid=e).to_body(world, Body.EARTH, 0).hides(star) for e in (0, 1)]
    assert hidden == [True, False]
