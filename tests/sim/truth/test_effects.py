"""Gravity fields, sunlight pressure and drag, against brahe's forces under scipy's integrator."""

import math

import brahe
import erfa
import numpy as np
import pytest
from astropy.time import Time
from scipy.integrate import solve_ivp

from hw_model.errors import InputError, RunError
from sim import truth

EARTH, MOON = truth.body("earth"), truth.body("moon")
DATE = "2021-03-14T06:00:00"
SKY = truth.Ephemeris(truth.Epoch.parse(f"{DATE} UTC"))
UTC, MASS_KG = Time(DATE), 500.0
TT = UTC.tt
LOW = truth.Elements(EARTH.radius_km + 300, 0.004, 0.9, 0.3, 1.0).to_state(EARTH.mu_km3_s2)


def to_earth(t_s):
    return erfa.c2t06a(TT.jd1, TT.jd2 + t_s / 86400, UTC.jd1, UTC.jd2 + t_s / 86400, 0, 0)


def sun_m(t_s):
    return 1e3 * SKY.position("sun", "earth", t_s)


def by_scipy(start, time_s, more_m_s2, mu=EARTH.mu_km3_s2, **options):
    def rates(t_s, state):
        pull = -mu * state[:3] / np.linalg.norm(state[:3]) ** 3
        return [*state[3:], *(pull + 1e-3 * more_m_s2(t_s, 1e3 * state))]

    flown = solve_ivp(rates, (0, time_s), start, "DOP853", rtol=1e-13, atol=1e-13, **options)
    return flown.y[:, -1]


def flown(forces, start, time_s, **options):
    return truth.Propagator(forces, SKY).propagate(start, 0, time_s, **options)


def apart_m(one, other):
    return 1e3 * math.dist(one[:3], other[:3])


def without_point_mass(file, axes):
    model = brahe.GravityModel.from_file(str(file))

    def pull(t_s, state_m):
        r, degree = state_m[:3], model.n_max
        whole = brahe.accel_gravity_spherical_harmonics(r, axes(t_s), model, degree, degree)
        return whole + model.gm * r / np.linalg.norm(r) ** 3

    return pull


@pytest.mark.parametrize("inclination_rad", [0.9, math.pi / 2])
def test_the_earths_field(gravity_file, inclination_rad):
    file = gravity_file("earth", 40)
    forces = truth.ForceModel("earth", gravity_fields={"earth": truth.GravityField.read(file)})
    start = truth.Elements(EARTH.radius_km + 250, 0.001, inclination_rad).to_state(EARTH.mu_km3_s2)
    expected = by_scipy(start, 5400, without_point_mass(file, to_earth))
    assert apart_m(flown(forces, start, 5400).state, expected) < 0.002
    assert apart_m(truth.kepler(EARTH.mu_km3_s2, start, 5400), expected) > 10_000


def test_the_moons_field_turns_with_its_principal_axes_about_any_centre(gravity_file):
    file, start_epoch = gravity_file("moon", 20), brahe.Epoch(f"{DATE}Z")
    arcsecond = math.radians(1 / 3600)
    to_principal = brahe.Rz(67.92 * arcsecond, angle_format=brahe.AngleFormat.RADIANS)
    to_principal = to_principal @ erfa.ry(78.56 * arcsecond, erfa.rx(0.3 * arcsecond, np.eye(3)))
    of_field = without_point_mass(
        file,
        lambda t_s: to_principal @ brahe.rotation_icrf_to_body_fixed_iau(301, start_epoch + t_s),
    )
    start = truth.Elements(MOON.radius_km + 100, 0.01, 1.2).to_state(MOON.mu_km3_s2)
    fields = {"moon": truth.GravityField.read(file)}
    alone = flown(truth.ForceModel("moon", gravity_fields=fields), start, 7200).state
    assert apart_m(alone, by_scipy(start, 7200, of_field, MOON.mu_km3_s2)) < 0.002

    def effect_km(centre, other, start):
        forces = (truth.ForceModel(centre, [other, "sun"], gravity_fields=f) for f in (fields, {}))
        with_it, without = (flown(each, start, 7200).state for each in forces)
        return with_it - without

    from_earth = effect_km("earth", "moon", start + SKY.state("moon", "earth", 0))
    assert apart_m(from_earth, effect_km("moon", "earth", start)) < 0.05
    assert math.hypot(*from_earth[:3]) > 1


def test_sunlight_pressure_through_the_earths_shadow():
    def pressure(t_s, state_m):
        push = brahe.accel_solar_radiation_pressure(state_m, sun_m(t_s), MASS_KG, 1.3, 20, 4.56e-6)
        return push * brahe.eclipse_conical(state_m, sun_m(t_s))

    forces = truth.ForceModel("earth", solar_pressure_m2=26, mass_kg=MASS_KG)
    expected = by_scipy(LOW, 5400, pressure, max_step=4)
    effect_m = apart_m(truth.kepler(EARTH.mu_km3_s2, LOW, 5400), expected)
    assert effect_m > 0.5
    assert apart_m(flown(forces, LOW, 5400).state, expected) < 1e-3 * effect_m


def test_sunlight_pressure_far_from_any_shadow_only_weakens_the_suns_pull():
    start, mu = SKY.state("mars", "sun", 0), truth.body("sun").mu_km3_s2
    weaker = mu - 4.56e-9 * 26 / MASS_KG * 149_597_870.7**2
    forces = truth.ForceModel("sun", solar_pressure_m2=26, mass_kg=MASS_KG)
    assert apart_m(flown(forces, start, 2e7).state, truth.kepler(weaker, start, 2e7)) < 1


def test_the_moon_casts_a_shadow_too():
    away = -SKY.position("sun", "moon", 0)
    start = [*(3000 * away / np.linalg.norm(away)), 0, 0, 1.2]
    forces = truth.ForceModel("moon", solar_pressure_m2=1e4, mass_kg=1.0)
    assert apart_m(flown(forces, start, 600).state, truth.kepler(MOON.mu_km3_s2, start, 600)) < 1e-6


def test_drag():
    def drag(t_s, state_m):
        axes = to_earth(t_s)
        density = brahe.density_harris_priester(axes @ state_m[:3], axes @ sun_m(t_s))
        return brahe.accel_drag(state_m, density, MASS_KG, 20, 2.2, axes)

    forces = truth.ForceModel("earth", drag_m2=44, mass_kg=MASS_KG)
    expected = by_scipy(LOW, 5400, drag)
    effect_m = apart_m(truth.kepler(EARTH.mu_km3_s2, LOW, 5400), expected)
    assert effect_m > 1000
    assert apart_m(flown(forces, LOW, 5400).state, expected) < 1e-3 * effect_m
    heavier = flown(forces, LOW, 5400, mass_kg=2 * MASS_KG).state
    assert apart_m(heavier, expected) == pytest.approx(effect_m / 2, rel=0.01)


def test_the_air_goes_with_the_earth_about_another_centre():
    def effect_km(centre, other, start):
        forces = (truth.ForceModel(centre, [other], drag_m2=a, mass_kg=MASS_KG) for a in (44, 0))
        with_it, without = (flown(each, start, 600).state for each in forces)
        return with_it - without

    from_sun = effect_km("sun", "earth", LOW + SKY.state("earth", "sun", 0))
    assert from_sun[:3] == pytest.approx(effect_km("earth", "sun", LOW)[:3], abs=1e-5)
    assert math.hypot(*from_sun[:3]) > 5e-3


def test_a_re_entry_ends_the_flight():
    forces = truth.ForceModel("earth", drag_m2=44, mass_kg=MASS_KG)
    start = truth.Elements(EARTH.radius_km + 150, 0).to_state(EARTH.mu_km3_s2)
    arc = flown(forces, start, 86400, until_surface=True)
    assert arc.event == truth.Event("re-entry", "earth")
    assert math.hypot(*arc.state[:3]) == pytest.approx(EARTH.radius_km + 80)
    with pytest.raises(RunError, match=r"re-entered the atmosphere.* h; end the flight sooner"):
        flown(forces, start, 86400)


def test_all_at_once_can_be_retraced_and_differentiated(gravity_file):
    fields = {"earth": truth.GravityField.read(gravity_file("earth", 12))}
    areas = {"solar_pressure_m2": 26, "drag_m2": 44, "mass_kg": MASS_KG}
    forces = truth.ForceModel("earth", ["moon", "sun"], gravity_fields=fields, **areas)
    fly = truth.Propagator(forces, SKY).propagate
    arc = fly(LOW, 0, 5400, transition=True)
    assert apart_m(fly(arc.state, 5400, 0).state, LOW) < 0.2
    assert list(fly(LOW, 7, 7).state) == list(LOW)
    for axis, size in enumerate([0.1] * 3 + [1e-4] * 3):
        ahead, behind = (fly(LOW + s * np.eye(6)[axis], 0, 5400).state for s in (size, -size))
        slope = (ahead - behind)[:3] / (2 * size)
        assert arc.transition[:3, axis] == pytest.approx(slope, abs=1e-3 * abs(slope).max())


def test_a_chosen_mu():
    forces = truth.ForceModel("earth", mu_km3_s2={"Earth": 398603.2})
    assert apart_m(flown(forces, LOW, 5400).state, truth.kepler(398603.2, LOW, 5400)) < 1e-3


@pytest.mark.parametrize(
    ("centre", "keys", "cause"),
    [
        ("earth", {"drag_m2": -1, "mass_kg": 1}, "an area cannot be -1 m²"),
        ("earth", {"solar_pressure_m2": 1}, "need the spacecraft's mass"),
        ("mars", {"drag_m2": 1, "mass_kg": 1}, "only the Earth has an atmosphere"),
        ("earth", {"mu_km3_s2": {"earth": 3.986e14}}, "give it in km³/s²"),
        ("earth", {"mu_km3_s2": {"moon": 4902}}, "does not pull"),
    ],
)
def test_impossible_forces_are_refused(centre, keys, cause):
    with pytest.raises(InputError, match=cause):
        truth.ForceModel(centre, **keys)


@pytest.mark.parametrize(("name", "number"), [("moon", 301), ("venus", 299)])
@pytest.mark.parametrize("date", ["1975-07-17T00:00:00", "2040-01-05T12:00:00"])
def test_bodies_turn_as_brahes_do(name, number, date):
    epoch = truth.Epoch.parse(date)
    at = brahe.Epoch.from_jd(epoch.jd, brahe.TimeSystem.TDB)
    expected = brahe.rotation_icrf_to_body_fixed_iau(number, at)
    assert pytest.approx(expected, abs=1e-8) == truth.body_axes(name, epoch, 0).T


def test_mars_turns_within_2_km_of_its_later_model():
    expected = brahe.rotation_icrf_to_body_fixed_iau(499, brahe.Epoch(f"{DATE}Z"))
    assert pytest.approx(expected, abs=2 / 3396) == truth.body_axes("mars", SKY.epoch, 0).T


@pytest.mark.parametrize("year", [1968, 2021, 2050])
def test_a_landmark_on_the_earth_is_where_skyfield_puts_it(year):
    from skyfield.api import load, wgs84

    tt_minus_utc_s = {1968: 38.78, 2021: 69.184, 2050: 69.184}[year]
    epoch = truth.Epoch.parse(f"{year}-07-08T06:00 TT")
    at = load.timescale(delta_t=tt_minus_utc_s).tt(year, 7, 8, 6)
    expected = wgs84.latlon(0, -78.5).at(at)
    state = truth.surface_state("earth", 0, -78.5, 0, epoch, 0)
    assert state[:3] == pytest.approx(expected.position.km, abs=0.01)
    assert state[3:] == pytest.approx(expected.velocity.km_per_s, abs=1e-6)
