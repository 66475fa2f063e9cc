"""Each law of chapter 10 on its own, against closed forms and scipy."""

import math

import numpy as np
import pytest
from numpy.linalg import norm
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

from flightsw.floating import FloatEngine
from flightsw.guidance.lambert import lambert
from flightsw.guidance.low_thrust.approach import ESCAPE_RATIO, approach_thrust, commanded_speeds
from flightsw.guidance.low_thrust.conics import next_apoapsis, rotated_with_orbit, speed_to_gain
from flightsw.guidance.low_thrust.orientation import predicted_apogee, wait_for_moon
from flightsw.guidance.low_thrust.pre_coast import pre_coast_thrust
from flightsw.guidance.low_thrust.spiral import plane_to_hold, regression_to_come, spiral_thrust
from flightsw.language import Vector, routine, vector
from flightsw.navigation.platform import compensate, integrate_moments
from flightsw.navigation.state import estimate
from sim import ground
from sim.check import OnboardRoutine
from sim.scenario import load_scenario

MU, MOON_MU = 3.986004362e14, 4.90280008e12
FORCE_N, EXHAUST_M_S = 4.413, 9820.0
MOON_M = 384_400e3
X, Y, Z = np.eye(3)


def unit(vector):
    return vector / norm(vector)


def circle(radius, mu=MU):
    return radius * X, math.sqrt(mu / radius) * Y


def flown(position, velocity, for_s, thrust=lambda *_: 0.0, mu=MU, until=None):
    """The time, position and velocity at the end, or where `until` first falls through zero."""

    def slopes(time_s, state):
        r, v = state[:3], state[3:]
        return [*v, *(thrust(time_s, r, v) - mu * r / norm(r) ** 3)]

    def stop(_, state):
        return until(state[:3], state[3:]) if until else 1.0

    stop.terminal, stop.direction = True, -1
    path = solve_ivp(slopes, (0, for_s), [*position, *velocity], "DOP853", rtol=1e-9, events=stop)
    return path.t[-1], path.y[:3, -1], path.y[3:, -1]


def eccentricity(position, velocity, mu=MU):
    return np.cross(velocity, np.cross(position, velocity)) / mu - unit(position)


def apoapsis(position, velocity):
    e = norm(eccentricity(position, velocity))
    return norm(np.cross(position, velocity)) ** 2 / MU / (1 - e)


@pytest.fixture(scope="module")
def onboard():
    """Calls a routine in float64, with the ground's table of the descent."""
    return FloatEngine(ground.load(load_scenario("low-thrust", {"mission.arrival_d": 1}))).call


def test_the_speed_to_gain_from_a_circle_is_hohmanns():
    position, velocity = circle(7e6)
    hohmann = norm(velocity) * (math.sqrt(2 * 42e6 / (7e6 + 42e6)) - 1)
    assert speed_to_gain(MU, position, velocity, 42e6) == pytest.approx(hohmann)
    assert speed_to_gain(MU, position, velocity, 6e6) < 0


@pytest.mark.parametrize("climb_m_s", [-500.0, 500.0])
def test_the_next_apoapsis_is_where_the_climb_ends(climb_m_s):
    position, velocity = 2e8 * X, np.array([climb_m_s, 1400, 200])
    time_s, highest, _ = flown(position, velocity, 1e7, until=np.dot)
    towards, after_s = next_apoapsis(MU, position, velocity)
    assert after_s == pytest.approx(time_s, rel=1e-6)
    assert unit(towards) == pytest.approx(unit(highest), abs=1e-6)


def test_a_direction_is_carried_round_with_the_radius():
    position, velocity = circle(7e6)
    carried = rotated_with_orbit(Y, position, velocity, 0.15 * 7e6 / norm(velocity))
    assert unit(carried) == pytest.approx([-math.sin(0.15), math.cos(0.15), 0], abs=2e-5)


def test_the_node_regresses_as_far_as_in_the_books_spiral():
    bulge_m2 = 1.08263e-3 * 6_378_137**2
    regression = regression_to_come(MU, bulge_m2, 6_858_137.0, FORCE_N / 3180, EXHAUST_M_S)
    assert math.degrees(regression) * math.cos(math.radians(28.5)) == pytest.approx(48.5, rel=0.03)


def test_the_plane_to_hold_is_east_of_the_final_one():
    final = np.array([0, -math.sin(0.5), math.cos(0.5)])
    east = Rotation.from_rotvec(0.8 * math.cos(0.5) * Z).apply(final)
    assert plane_to_hold(final, Z, 0.8) == pytest.approx(east)


def test_the_spiral_turns_its_plane_with_a_seventh_of_the_thrust():
    normal = np.array([0, -math.sin(0.03), math.cos(0.03)])
    position, velocity = circle(2e7)
    assert spiral_thrust(position, velocity, normal) == pytest.approx([0, 1, 0.14])
    _, position, velocity = flown(
        position, velocity, 5e5, lambda _, r, v: 4e-3 * unit(spiral_thrust(r, v, normal))
    )
    assert norm(unit(np.cross(position, velocity)) - normal) < 0.002


def test_the_foreseen_apogee_is_that_of_the_rest_of_the_spiral():
    start, mass_kg = circle(57_480e3), 1910.0
    burnt_s, position, velocity = flown(
        *start,
        1e6,
        lambda t, _, v: FORCE_N / (mass_kg - FORCE_N / EXHAUST_M_S * t) * unit(v),
        until=lambda r, v: 1 / apoapsis(r, v) - 1 / MOON_M,
    )
    coast_s, highest, _ = flown(position, velocity, 1e6, until=np.dot)
    call = OnboardRoutine(predicted_apogee)(MU, *start, FORCE_N / mass_kg, EXHAUST_M_S, MOON_M)
    towards, after_s = call.value
    assert not call.alarms
    assert after_s == pytest.approx(burnt_s + coast_s, rel=0.003)
    assert norm(unit(np.array(towards)) - unit(highest)) < math.radians(0.5)


@pytest.mark.parametrize(
    ("ahead_rad", "gained_rad"), [(1.0, 1.0), (-1.0, math.tau - 1), (-0.1, -0.1)]
)
def test_orientation_waits_until_the_spiral_has_overtaken_the_moon(ahead_rad, gained_rad):
    moon = MOON_M * np.array([math.cos(ahead_rad), math.sin(ahead_rad), 0])
    synodic_rad_s = math.sqrt(MU / 6e7**3) - math.sqrt(MU / MOON_M**3)
    assert wait_for_moon(MU, *circle(6e7), X, moon) == pytest.approx(gained_rad / synodic_rad_s)


def test_pre_coast_leaves_the_spacecraft_on_a_conic_to_the_moon():
    moon, arrival_s, thrust = MOON_M * unit(np.array([-0.7, 0.7, 0.02])), 6e5, 2.6e-3
    time_s, position, velocity = 0.0, 1.6e8 * X, np.array([450.0, 1650, 0])
    for _ in range(100):
        required = lambert(MU, position, velocity, moon, arrival_s - time_s, 0.0, 0.0)[1]
        if (left_s := norm(required - velocity) / thrust) < 60:
            break
        push = thrust * unit(pre_coast_thrust(velocity, required - velocity, thrust))
        step_s, position, velocity = flown(
            position, velocity, min(left_s, 3600), lambda *_, a=push: a
        )
        time_s += step_s
    assert 0 < time_s < 2 * 86_400
    assert norm(flown(position, velocity, arrival_s - time_s)[1] - moon) < 200e3


def test_the_descent_runs_from_a_circle_to_the_speed_of_escape(onboard):
    assert onboard(commanded_speeds, 0.002) == pytest.approx((0.004, 1), rel=0.01)
    inside, outside = (onboard(commanded_speeds, ESCAPE_RATIO + d) for d in (-1e-9, 1e-9))
    assert inside == pytest.approx(outside, abs=1e-4)
    # Tangential thrust from a circle reaches escape climbing at 39.2°, whatever its size.
    assert math.degrees(math.atan2(*inside)) == pytest.approx(39.2, abs=0.1)
    assert math.hypot(*onboard(commanded_speeds, 4.0)) == pytest.approx(math.sqrt(2))


def test_the_approach_rounds_off_an_eccentric_orbit_as_it_descends(onboard):
    position, velocity = circle(6e6, MOON_MU)
    velocity = velocity + 150 * X
    assert norm(eccentricity(position, velocity, MOON_MU)) > 0.15
    while norm(position) > 2.5e6:
        step_s = 0.3 * norm(position) / norm(velocity)
        wanted = onboard(approach_thrust, MOON_MU, position, velocity, 3e-3)
        push = 3e-3 * unit(rotated_with_orbit(wanted, position, velocity, step_s / 2))
        _, position, velocity = flown(position, velocity, step_s, lambda *_, a=push: a, MOON_MU)
    # What is left is the spiral's own: twice the ratio of thrust to gravity.
    own = 2 * 3e-3 * norm(position) ** 2 / MOON_MU
    assert norm(eccentricity(position, velocity, MOON_MU)) == pytest.approx(own, rel=0.15)


@routine
def corrected_after_a_drift(turn: Vector) -> tuple[Vector, Vector]:
    """Ten steps of 600 s along x, from rest, of which only the correction is kept."""
    for _ in range(10):
        integrate_moments(vector(3e-3, 0.0, 0.0), 600.0)
        estimate.time += 600.0
    compensate(turn)
    return estimate.position, estimate.velocity


def test_the_correction_for_drift_is_what_the_turned_thrust_gave():
    drift_rad_s, push = np.array([1e-6, 2e-6, -1e-6]), 3e-3 * X
    starts_s = 600.0 * np.arange(10)
    gains = 600 * (Rotation.from_rotvec(np.outer(starts_s, drift_rad_s)).apply(push) - push)
    call = OnboardRoutine(corrected_after_a_drift)(6000 * drift_rad_s)
    for found, true in zip(call.value, [(5700 - starts_s) @ gains, gains.sum(0)], strict=True):
        assert norm(found - true) < 0.02 * norm(true)
