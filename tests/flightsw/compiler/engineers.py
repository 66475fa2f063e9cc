"""Ten algorithms of guidance and control, as they would first be written with numpy."""

import math
from enum import IntEnum
from typing import Annotated

import numpy as np

from flightsw.language import Format, Integers, Matrix, Record, Vector, routine

Quaternion = Annotated[Vector, Format(shape=(4,))]
State = Annotated[Vector, Format(shape=(6,))]
Covariance = Annotated[Matrix, Format(shape=(6, 6))]
Packet = Annotated[Integers, Format(shape=(9,))]


class Pid(Record):
    kp: float = 2.0
    ki: float = 0.5
    kd: float = 0.1
    limit: float = 1.0
    integral: float = 0.0
    last_error: float = 0.0


pitch, yaw = Pid(), Pid(kp=3.0)


@routine
def pid(loop: Pid, error: float, dt: float = 0.1) -> float:
    derivative = (error - loop.last_error) / dt
    loop.last_error = error
    wanted = loop.kp * error + loop.ki * loop.integral + loop.kd * derivative
    command = np.clip(wanted, -loop.limit, loop.limit)
    if command == wanted or error * wanted < 0:
        loop.integral += error * dt
    return command


@routine
def steer(pitch_error: float, yaw_error: float) -> tuple[float, float]:
    return pid(pitch, pitch_error), pid(yaw, yaw_error)


B = np.array([0.0674552738890719, 0.1349105477781438, 0.0674552738890719])
A = np.array([1.0, -1.1429805025399011, 0.41280159809618877])


class Delay(Record):
    z1: float
    z2: float


delay = Delay()


@routine
def biquad(x: float) -> float:
    b0, b1, b2 = B
    y = b0 * x + delay.z1
    delay.z1, delay.z2 = b1 * x - A[1] * y + delay.z2, b2 * x - A[2] * y
    return y


@routine
def multiply(p: Quaternion, q: Quaternion) -> Quaternion:
    w = p[0] * q[0] - np.dot(p[1:], q[1:])
    x, y, z = p[0] * q[1:] + q[0] * p[1:] + np.cross(p[1:], q[1:])
    return np.array([w, x, y, z])


@routine
def propagate(q: Quaternion, omega: Vector, dt: float, steps: int) -> Quaternion:
    rate = np.linalg.norm(omega)
    if rate < 1e-12:
        return q
    half = 0.5 * rate * dt
    dq = np.zeros(4)
    dq[0] = math.cos(half)
    dq[1:] = math.sin(half) * omega / rate
    for _ in range(steps):
        q = multiply(q, dq)
        q /= np.linalg.norm(q)
    return q


@routine
def frame(first: Vector, second: Vector) -> Matrix:
    t1 = first / np.linalg.norm(first)
    t2 = np.cross(first, second)
    t2 = t2 / np.linalg.norm(t2)
    return np.column_stack((t1, t2, np.cross(t1, t2)))


@routine
def triad(b1: Vector, b2: Vector, r1: Vector, r2: Vector) -> Matrix:
    return frame(b1, b2) @ frame(r1, r2).T


@routine
def cholesky(a: Covariance) -> Covariance:
    n = len(a)
    lower = np.zeros((n, n))
    for i in range(n):
        for j in range(i + 1):
            s = sum(lower[i, k] * lower[j, k] for k in range(j))
            if i == j:
                lower[i, j] = math.sqrt(a[i, i] - s)
            else:
                lower[i, j] = (a[i, j] - s) / lower[j, j]
    return lower


H = np.hstack([np.eye(3), np.zeros((3, 3))])


@routine
def kalman_update(x: State, p: Covariance, z: Vector, sigma: float) -> tuple[State, Covariance]:
    r = sigma**2 * np.eye(3)
    s = H @ p @ H.T + r
    k = p @ H.T @ np.linalg.inv(s)
    x = x + k @ (z - H @ x)
    j = np.eye(6) - k @ H
    return x, j @ p @ j.T + k @ r @ k.T


@routine
def rendezvous(r0: Vector, v0: Vector, n: float, t: float) -> Vector:
    s, c = np.sin(n * t), np.cos(n * t)
    rr = np.array([[4 - 3 * c, 0, 0], [6 * (s - n * t), 1, 0], [0, 0, c]])
    rv = np.array(
        [
            [s / n, 2 * (1 - c) / n, 0],
            [-2 * (1 - c) / n, (4 * s - 3 * n * t) / n, 0],
            [0, 0, s / n],
        ]
    )
    return np.linalg.solve(rv, -rr @ r0) - v0


MACH = [0.0, 0.8, 1.0, 1.2, 2.0, 5.0]
DRAG = [0.30, 0.32, 0.55, 0.62, 0.45, 0.28]


@routine
def drag_coefficient(mach: float) -> float:
    if mach <= MACH[0]:
        return DRAG[0]
    for i in range(len(MACH) - 1):
        if mach < MACH[i + 1]:
            share = (mach - MACH[i]) / (MACH[i + 1] - MACH[i])
            return DRAG[i] + share * (DRAG[i + 1] - DRAG[i])
    return DRAG[-1]


@routine
def crc8(data: Packet) -> int:
    crc = 0
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = (crc << 1) ^ 0x07 if crc & 0x80 else crc << 1
            crc &= 0xFF
    return crc


@routine
def crc16(data: Packet) -> int:
    crc = 0xFFFF
    for byte in data:
        crc ^= byte << 8
        for _ in range(8):
            crc = ((crc << 1) ^ 0x1021 if crc & 0x8000 else crc << 1) & 0xFFFF
    return crc


class Mode(IntEnum):
    DETUMBLE = 0
    ACQUIRE = 1
    POINT = 2
    SAFE = 3


class Modes(Record):
    mode: Mode = Mode.DETUMBLE
    calm: int = 0


modes = Modes()


@routine
def step_mode(rate: float, sees_sun: bool, battery: float) -> Mode:
    if battery < 0.2:
        modes.mode = Mode.SAFE
    match modes.mode:
        case Mode.DETUMBLE:
            modes.calm = modes.calm + 1 if abs(rate) < 0.01 else 0
            if modes.calm >= 2:
                modes.mode = Mode.ACQUIRE
        case Mode.ACQUIRE | Mode.POINT:
            modes.mode = Mode.POINT if sees_sun else Mode.ACQUIRE
        case _:
            if battery > 0.5:
                modes.mode, modes.calm = Mode.DETUMBLE, 0
    if modes.mode in (Mode.ACQUIRE, Mode.POINT) and not -0.1 < rate < 0.1:
        modes.mode, modes.calm = Mode.DETUMBLE, 0
    return modes.mode
