"""The integrator's loop: the choice of steps, output, and events."""

import math

import numpy as np

from hw_model.jit import called, jit
from sim.common.arrays import Floats, Records
from sim.truth.kernels.chebyshev import locate, seamless_until
from sim.truth.kernels.effects import (
    add_gradients,
    prepare_nodes,
    settle,
    shadow_edge,
    slack_of_fields,
)
from sim.truth.kernels.layout import MASS, NODES, PARTIALS, RATE, VALUE, Effects, Stop
from sim.truth.kernels.step import (
    Step,
    advance,
    begin_path,
    find_gradients,
    fire,
    place_bodies,
    solve_partials,
    solve_path,
)
from sim.truth.kernels.thrust import smooth_until

_MOST_STEPS = 5_000_000
_NEVER = 2.0  # as a fraction of a step
# Near a body a step is short, so if no node is within this many radii the path is clear of it.
_CLEAR_RADII = 1.5


@jit(error_model="numpy")
def fly(
    words: Floats,
    segments: Records,
    signs: Floats,
    bodies: Records,
    tolerance: float,
    effects: Effects | None,
    engine: Floats,
    dry_mass_kg: float,
    until_surface: bool,
    periapsis_body: int,
    state: Floats,
    mass_kg: float,
    t_s: float,
    times_s: Floats,
    out: Floats,
) -> tuple[int, int, int, float]:
    """Write the motion at each time to `out`, and where the flight ended to the row after.

    Returns how many times were reached, why the flight ended, at which body, and when.
    Numba compiles it apart for `effects=None`, and leaves out there all that the effects need.
    """
    rows, goal_s = out.shape[2], times_s[-1]
    motion, probe = np.empty((2, rows)), np.empty((2, rows))
    accel, values = np.empty((rows, NODES)), np.empty((rows, NODES))
    places, pushes = np.empty((len(bodies), 3, NODES)), np.empty((3, NODES))
    gradients = np.empty((NODES, 3, 3))
    _begin(motion, state, mass_kg)
    sense = 1.0 if goal_s >= t_s else -1.0
    radius_km = math.sqrt(state[0] ** 2 + state[1] ** 2 + state[2] ** 2)
    stride_s = 0.3 * math.sqrt(radius_km**3 / bodies[0]["mu"])
    last_ideal_s, edge_s = 0.0, goal_s
    reached, outcome, culprit = 0, Stop.STALLED, 0
    for _ in range(_MOST_STEPS):
        limit_s = smooth_until(engine, t_s, seamless_until(segments, t_s, edge_s))
        end_s = limit_s if abs(limit_s - t_s) <= stride_s else t_s + sense * stride_s
        step_s = end_s - t_s
        if step_s == 0.0 and t_s != goal_s:
            break
        place_bodies(words, segments, signs, t_s, step_s, places)
        fire(engine, t_s, step_s, motion[RATE, MASS], accel)
        begin_path(bodies, places, accel, pushes)
        step = motion, accel, t_s, step_s, probe
        roughness = solve_path(bodies, places, motion, step_s, accel, values, pushes)
        slack = (tolerance / roughness) ** (1.0 / (NODES - 1))
        if effects is not None and slack >= 1.0 and step_s != 0.0:
            slack = slack_of_fields(effects, places, values, step_s)
            if slack >= 1.0:
                prepare_nodes(effects, words, segments, signs, t_s, step_s)
                roughness = settle(effects, bodies, places, step, values, pushes)
                slack = min((tolerance / roughness) ** (1.0 / (NODES - 1)), slack)
            share = shadow_edge(effects, words, segments, signs, bodies, step)
            if share < 1.0 and slack > 0.0:
                edge_s = t_s + share * step_s
                continue
        if not slack >= 1.0:
            stride_s = min(stride_s, abs(step_s)) * (0.85 * slack if slack > 0.25 else 0.2)
            continue
        if rows > PARTIALS:
            find_gradients(bodies, places, values, gradients)
            if effects is not None and step_s != 0.0:
                add_gradients(effects, bodies, places, values, gradients)
            solve_partials(motion, step_s, accel, values, gradients)

        fraction, event, body = _first_event(
            words, segments, signs, bodies, places, values, step, dry_mass_kg, until_surface,
            periapsis_body,
        )  # fmt: skip
        if event != Stop.ARRIVED:
            end_s = t_s + fraction * step_s
        while reached < len(times_s) and sense * (end_s - times_s[reached]) >= 0.0:
            share = (times_s[reached] - t_s) / step_s if step_s else 0.0
            advance(motion, accel, step_s, share, out[reached])
            reached += 1
        t_s = end_s
        if event != Stop.ARRIVED or t_s == goal_s:
            advance(motion, accel, step_s, fraction, out[reached])
            outcome, culprit = event, body
            break
        advance(motion, accel, step_s, fraction, motion)
        if t_s == edge_s:
            edge_s = goal_s
        if end_s != limit_s:  # a step cut short by a corner says little of the next
            # On the way in to a body the steps keep shrinking: expect that, and save a retry.
            ideal_s = abs(step_s) * min(slack, 4.0)
            trend = ideal_s / last_ideal_s if ideal_s < last_ideal_s else 1.0
            stride_s, last_ideal_s = 0.85 * ideal_s * max(trend, 0.5), ideal_s
    return reached, outcome.value, culprit, t_s


@called
def _begin(motion: Floats, state: Floats, mass_kg: float) -> None:
    rows = motion.shape[1]
    for row in range(rows):
        motion[VALUE, row] = motion[RATE, row] = 0.0
    motion[RATE, MASS] = mass_kg
    for axis in range(3):
        motion[VALUE, axis], motion[RATE, axis] = state[axis], state[3 + axis]
        if rows > PARTIALS:
            diagonal = PARTIALS + 6 * axis + axis
            motion[VALUE, diagonal] = motion[RATE, diagonal + 3] = 1.0


_Gauge = tuple[Floats, Records, Floats, Stop, float]
"""A body's ephemeris, a kind of event, and the radius or mass at which it happens."""


@called
def _first_event(
    words: Floats,
    segments: Records,
    signs: Floats,
    bodies: Records,
    places: Floats,
    values: Floats,
    step: Step,
    dry_mass_kg: float,
    until_surface: bool,
    periapsis_body: int,
) -> tuple[float, Stop, int]:
    """The fraction of the step to fly, the event that ends it there, and its body."""
    first, event, culprit = _NEVER, Stop.ARRIVED, 0
    if step[1][MASS, 0] < 0.0 < step[3]:
        tank = words, segments, signs[0], Stop.PROPELLANT, dry_mass_kg
        first, event = _crossing(tank, step, 1.0), Stop.PROPELLANT
    for body in range(len(bodies)):
        radius_km = bodies[body]["floor"]
        stops = until_surface or radius_km > bodies[body]["radius"]
        close = stops and _nearest_km(values, places[body]) < _CLEAR_RADII * radius_km
        if not (close or body == periapsis_body):
            continue
        approach = words, segments, signs[body], Stop.PERIAPSIS, 0.0
        lowest = _crossing(approach, step, 1.0) if _read(approach, step, 0.0) > 0.0 else _NEVER
        if body == periapsis_body and lowest < first:
            first, event, culprit = lowest, Stop.PERIAPSIS, body
        if close:
            height = words, segments, signs[body], Stop.SURFACE, radius_km
            hit = _crossing(height, step, min(lowest, 1.0))
            if hit <= first:
                first, event, culprit = hit, Stop.SURFACE, body
    return (first, event, culprit) if first < _NEVER else (1.0, Stop.ARRIVED, 0)


@called
def _nearest_km(values: Floats, place: Floats) -> float:
    nearest = math.inf
    for node in range(NODES):
        square = 0.0
        for axis in range(3):
            square += (values[axis, node] - place[axis, node]) ** 2
        nearest = min(nearest, square)
    return math.sqrt(nearest)


@called
def _read(gauge: _Gauge, step: Step, fraction: float) -> float:
    """A number that is positive until the event."""
    words, segments, signs, event, level = gauge
    motion, accel, t_s, step_s, probe = step
    advance(motion, accel, step_s, fraction, probe)
    if event == Stop.PROPELLANT:
        return float(probe[RATE, MASS] - level)
    body = locate(words, segments, signs, t_s + fraction * step_s)
    square = opening = 0.0
    for axis in range(3):
        offset_km = probe[VALUE, axis] - body[axis]
        square += offset_km * offset_km
        opening += offset_km * (probe[RATE, axis] - body[3 + axis])
    return math.sqrt(square) - level if event == Stop.SURFACE else -opening * step_s


@called
def _crossing(gauge: _Gauge, step: Step, after: float) -> float:
    """The fraction at which the event has just happened, if it has by `after`.

    Erring late keeps a flight that goes on from a periapsis from finding the same one again.
    """
    before = 0.0
    if _read(gauge, step, after) > 0.0:
        return _NEVER
    if _read(gauge, step, before) <= 0.0:
        return 0.0
    while after - before > 1e-14:
        middle = 0.5 * (before + after)
        if _read(gauge, step, middle) > 0.0:
            before = middle
        else:
            after = middle
    return after
