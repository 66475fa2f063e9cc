"""The Chebyshev series of an SPK file, evaluated in place."""

import math

from hw_model.jit import called, jit
from sim.common.arrays import Floats, Records

State = tuple[float, float, float, float, float, float]

_OBLIQUITY_RAD = math.radians(84_381.448 / 3600)  # That of SPICE's ECLIPJ2000.
_TILT_COSINE, _TILT_SINE = math.cos(_OBLIQUITY_RAD), math.sin(_OBLIQUITY_RAD)


@called
def covers(segment: Records, t_s: float) -> bool:
    return bool(segment["from_s"] <= t_s < segment["until_s"])


@called
def seamless_until(segments: Records, t_s: float, goal_s: float) -> float:
    """The first change of segment on the way to `goal_s`, or else `goal_s`."""
    for index in range(len(segments)):
        for seam_s in segments[index]["from_s"], segments[index]["until_s"]:
            if t_s < seam_s < goal_s or goal_s < seam_s < t_s:
                goal_s = seam_s
    return goal_s


@called
def evaluate(words: Floats, segment: Records, t_s: float) -> State:
    """Position and velocity from one segment. The caller has checked that it covers the time."""
    length_s, terms = segment["interval_s"], segment["terms"]
    since_s = t_s + segment["phase_s"]
    record = segment["epoch_record"] + math.floor(since_s / length_s)
    record = min(max(record, 0), segment["records"] - 1)
    u = 2.0 * (since_s - (record - segment["epoch_record"]) * length_s) / length_s - 1.0
    first = segment["first_word"] + record * segment["record_words"]
    x = y = z = vx = vy = vz = 0.0
    value, slope, last_value, last_slope = 1.0, 0.0, u, 1.0  # T₀ and T₋₁, which equals T₁
    for at in range(first, first + terms):
        cx, cy, cz = words[at], words[at + terms], words[at + 2 * terms]
        x, y, z = x + cx * value, y + cy * value, z + cz * value
        vx, vy, vz = vx + cx * slope, vy + cy * slope, vz + cz * slope
        slope, last_slope = 2.0 * (value + u * slope) - last_slope, slope
        value, last_value = 2.0 * u * value - last_value, value
    if segment["ecliptic"]:
        y, z = _TILT_COSINE * y - _TILT_SINE * z, _TILT_SINE * y + _TILT_COSINE * z
        vy, vz = _TILT_COSINE * vy - _TILT_SINE * vz, _TILT_SINE * vy + _TILT_COSINE * vz
    rate = 2.0 / length_s
    return x, y, z, vx * rate, vy * rate, vz * rate


@called
def locate(words: Floats, segments: Records, signs: Floats, t_s: float) -> State:
    """The state of one body about another: a signed sum of segments."""
    x = y = z = vx = vy = vz = 0.0
    for index in range(len(segments)):
        sign = signs[index]
        if sign != 0.0 and covers(segments[index], t_s):
            part = evaluate(words, segments[index], t_s)
            x, y, z = x + sign * part[0], y + sign * part[1], z + sign * part[2]
            vx, vy, vz = vx + sign * part[3], vy + sign * part[4], vz + sign * part[5]
    return x, y, z, vx, vy, vz


@jit(error_model="numpy")
def tabulate(words: Floats, segments: Records, signs: Floats, times_s: Floats, out: Floats) -> None:
    for row in range(len(times_s)):
        state = locate(words, segments, signs, times_s[row])
        for axis in range(6):
            out[row, axis] = state[axis]
