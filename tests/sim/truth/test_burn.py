import itertools
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

from hw_model.errors import InputError, RunError
from sim import truth

MU = 398600.4362
PARKED = np.array([6563.0, 0, 0, 0, 7.79, 0])
BURN = truth.Burn(100, 700, force_n=30_000, exhaust_m_s=3000, direction=(0, 3, 4))  # 10 kg/s


def test_the_rocket_equation_and_the_centroid(two_body):
    arc = two_body.propagate(PARKED, 0, 5000, burn=BURN, mass_kg=10_000)
    speed_km_s = 3 * math.log(2.5)
    assert arc.mass_kg == pytest.approx(4000, rel=1e-13)
    assert arc.speed_change_km_s == pytest.approx(speed_km_s, rel=1e-12)
    assert_allclose(arc.sensed_km_s, speed_km_s * np.array([0, 0.6, 0.8]), rtol=1e-12)
    assert arc.centroid_s == pytest.approx(100 + 1000 - 600 / math.log(2.5), abs=1e-8)


def test_a_rising_turning_dying_thrust_agrees_with_scipy(two_body):
    def rate(t_s, y):
        force_n = np.interp(t_s, [100, 104, 400, 410], [0, 30_000, 30_000, 0])
        angle = np.interp(t_s, [200, 200 + 50 * math.pi], [0, math.pi / 2])
        push = force_n / y[6] / 1000 * np.array([0, math.cos(angle), math.sin(angle)])
        return [*y[3:6], *(push - MU * y[:3] / np.linalg.norm(y[:3]) ** 3), -force_n / 3000, *push]

    burn = truth.Burn(100, math.inf, 30_000, 3000, (0, 1, 0), rise_s=4, tail_s=10)
    burn = burn.steered(200, (0, 0, 1), rate_rad_s=0.01).cut(400)
    times_s, start = np.linspace(0, 500, 23), [*PARKED, 10_000, 0, 0, 0]
    peer = solve_ivp(rate, (0, 500), start, "DOP853", times_s, rtol=1e-13, atol=1e-13, max_step=4)
    track = two_body.sample(PARKED, 0, times_s, burn=burn, mass_kg=10_000)
    found = np.column_stack([track.states, track.masses_kg, track.sensed_km_s])
    assert_allclose(found, peer.y.T, rtol=0, atol=1e-6)


def test_a_burn_can_be_flown_backwards(two_body):
    there = two_body.propagate(PARKED, 0, 900, burn=BURN, mass_kg=10_000)
    back = two_body.propagate(there.state, 900, 0, burn=BURN, mass_kg=there.mass_kg)
    assert_allclose([*back.state, back.mass_kg], [*PARKED, 10_000], rtol=0, atol=1e-8)


def test_a_blip_a_year_in_flown_in_slivers_gives_its_impulse(two_body):
    """It is cut halfway up its rise: a triangle of 15 kN by 3 ms."""
    burn = truth.Burn(3e7, 3e7 + 0.001, 30_000, 3000, (1, 0, 0), rise_s=0.002, tail_s=0.002)
    times_s = 3e7 + np.array([-1, 4e-9, 1e-5, 0.001 + 4e-9, 0.00299, 1])
    arcs = [
        two_body.propagate(PARKED, *span_s, burn=burn, mass_kg=10_000)
        for span_s in itertools.pairwise(times_s)
    ]
    assert sum(arc.speed_change_km_s for arc in arcs) == pytest.approx(22.5 / 1e7, rel=1e-5)


@pytest.mark.parametrize(("dry_kg", "empty_s"), [(7500, 350), (10_000, 100), (1, 1099.9)])
def test_the_tank_runs_dry(two_body, dry_kg, empty_s):
    burn = BURN.cut(math.inf)
    arc = two_body.propagate(PARKED, 0, 5000, burn=burn, mass_kg=10_000, dry_mass_kg=dry_kg)
    assert arc.event.kind == "propellant"
    assert (arc.time_s, arc.mass_kg) == pytest.approx((empty_s, dry_kg), abs=1e-7)


def test_the_whole_mass_cannot_be_burnt(two_body):
    with pytest.raises(RunError, match=r"1100\.000 s"):
        two_body.propagate(PARKED, 0, 5000, burn=BURN.cut(2000), mass_kg=10_000)


@pytest.mark.parametrize("toward", [(1, 0, 0), (0, 0.6, 0.8), (0, -0.6, -0.8)])
def test_a_turn_keeps_its_rate_and_stops_on_target(toward):
    burn = BURN.steered(200, toward, 0.1)
    angle = min(0.5, math.acos(np.clip(np.dot(toward, BURN.direction), -1, 1)))
    assert np.dot(burn.direction_at(205), BURN.direction) == pytest.approx(math.cos(angle))
    assert burn.direction_at(300) == pytest.approx(toward)
    assert BURN.steered(200, toward).direction_at(200) == pytest.approx(toward)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda p: BURN.cut(50), "cannot run from"),
        (lambda p: BURN.steered(0, (0, 0, 0)), "direction"),
        (lambda p: BURN.steered(0, (1, 0, 0), 0), "rate of turn"),
        (lambda p: truth.Burn(0, 1, -1, 3000, (1, 0, 0)), "force_n"),
        (lambda p: truth.Burn(0, 1, 1, 0, (1, 0, 0)), "exhaust_m_s"),
        (lambda p: p.propagate(PARKED, 0, 1, burn=BURN), "mass_kg"),
    ],
)
def test_bad_burns_are_refused(two_body, call, cause):
    with pytest.raises(InputError, match=cause):
        call(two_body)
