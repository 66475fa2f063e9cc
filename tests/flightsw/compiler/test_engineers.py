"""Ordinary numpy code compiles with no warning, and gives what libraries and closed forms give."""

import binascii

import numpy as np
import pytest
from scipy import linalg, signal
from scipy.spatial.transform import Rotation

from hw_model.errors import InputError
from sim.check import OnboardRoutine
from tests.flightsw.compiler import engineers
from tests.flightsw.compiler.engineers import Mode

DIGITS = list(b"123456789")


def onboard(routine, **keywords):
    """Gives the computer's value, once it is seen that the float engine's is the same."""
    compiled = OnboardRoutine(routine, **keywords)

    def call(*arguments):
        called = compiled(*arguments)
        assert (called.alarms, called.float_alarms, tuple(called.warnings)) == ((), (), ())
        assert np.max(called.error) < 2e-5
        return called.value

    return call


def near(values, within=2e-6):
    return pytest.approx(np.asarray(values), abs=within)


def positive_definite(seed):
    root = np.random.default_rng(seed).normal(size=(6, 6))
    return root @ root.T + np.eye(6)


def test_a_pid_does_not_wind_up_and_each_axis_has_its_own_state():
    steer = onboard(engineers.steer)
    commands = np.array([steer(0.1, 1.0) for _ in range(20)] + [steer(0.1, 0.0) for _ in range(2)])
    # Pitch is linear: kp e + ki e t. Yaw was saturated throughout, so it has gathered nothing.
    assert commands[1:, 0] == near(0.2 + 0.5 * 0.1 * 0.1 * np.arange(1, 22))
    assert commands[:, 1] == near([1.0] * 20 + [-1.0, 0.0])


def test_a_biquad_filters_as_scipy_does():
    samples, biquad = np.random.default_rng(0).normal(size=40), onboard(engineers.biquad)
    assert np.array([*map(biquad, samples)]) == near(
        signal.lfilter(*signal.butter(2, 0.2), samples)
    )


def test_a_quaternion_turns_as_scipy_turns_it():
    start, omega = Rotation.from_rotvec([0.3, -0.2, 0.5]), np.array([0.02, -0.11, 0.07])
    got = onboard(engineers.propagate)(start.as_quat(scalar_first=True), omega, 0.5, 20)
    assert got == near((start * Rotation.from_rotvec(10 * omega)).as_quat(scalar_first=True))


def test_triad_recovers_an_attitude():
    attitude = Rotation.from_rotvec([1.0, -0.4, 2.0]).as_matrix()
    sun, field = np.array([0.6, 0.0, 0.8]), np.array([2e-5, 3e-5, -1e-5])
    assert onboard(engineers.triad)(attitude @ sun, attitude @ field, sun, field) == near(attitude)


def test_cholesky_factors_as_numpy_does():
    matrix = positive_definite(1)
    assert onboard(engineers.cholesky)(matrix) == near(np.linalg.cholesky(matrix), 1e-5)


def test_a_kalman_update_equals_the_information_form():
    x, p, z, h = np.arange(6.0), positive_definite(2), np.array([0.5, 0.7, 2.4]), engineers.H
    covariance = np.linalg.inv(np.linalg.inv(p) + h.T @ h / 0.25)
    state, updated = onboard(engineers.kalman_update)(x, p, z, 0.5)
    assert state == near(covariance @ (np.linalg.solve(p, x) + h.T @ z / 0.25), 1e-5)
    assert updated == near(covariance, 1e-5)


def test_clohessy_wiltshire_targeting_arrives():
    n, seconds = 0.00113, 1800.0
    position, velocity = np.array([-400.0, 2500.0, 120.0]), np.array([0.1, 0.6, -0.05])
    burn = onboard(engineers.rendezvous)(position, velocity, n, seconds)
    motion = np.eye(6, k=3)
    motion[3, 0], motion[3, 4], motion[4, 3], motion[5, 2] = 3 * n**2, 2 * n, -2 * n, -(n**2)
    arrival = linalg.expm(motion * seconds) @ [*position, *(velocity + burn)]
    assert arrival[:3] == near([0, 0, 0], 0.05)


def test_a_table_is_interpolated_as_numpy_does():
    machs, drag = [-1.0, 0.0, 0.5, 0.8, 1.1, 4.9, 5.0, 7.0], onboard(engineers.drag_coefficient)
    assert np.array([*map(drag, machs)]) == near(np.interp(machs, engineers.MACH, engineers.DRAG))


def test_a_crc_gives_its_published_check_value():
    assert onboard(engineers.crc8)(DIGITS) == 0xF4
    assert onboard(engineers.crc16, word_bits=24)(DIGITS) == binascii.crc_hqx(b"123456789", 0xFFFF)


def test_a_crc_wider_than_the_word_is_refused_with_its_line():
    with pytest.raises(InputError, match=r"engineers.py:\d+.*65,?535"):
        OnboardRoutine(engineers.crc16)


def test_a_mode_machine_takes_every_transition():
    step = onboard(engineers.step_mode)
    story = [
        ((0.005, False, 0.9), Mode.DETUMBLE),
        ((-0.05, False, 0.9), Mode.DETUMBLE),
        ((0.005, False, 0.9), Mode.DETUMBLE),
        ((-0.005, False, 0.9), Mode.ACQUIRE),
        ((0.0, True, 0.9), Mode.POINT),
        ((0.0, False, 0.9), Mode.ACQUIRE),
        ((-0.3, True, 0.9), Mode.DETUMBLE),
        ((0.0, True, 0.1), Mode.SAFE),
        ((0.0, True, 0.4), Mode.SAFE),
        ((0.0, True, 0.6), Mode.DETUMBLE),
    ]
    assert [step(*inputs) for inputs, _ in story] == [mode for _, mode in story]
