"""A step with gravity fields, sunlight pressure or drag. It is compiled only if one is asked for.

These effects are small and costly. So a step is solved with them held at each node, they are found
again along its path, and that is repeated the few times that it takes them to settle.
"""

import math

from hw_model.jit import called
from sim.common.arrays import Floats, Records, Vector
from sim.truth.kernels.atmosphere import density_kg_m3
from sim.truth.kernels.chebyshev import locate
from sim.truth.kernels.harmonics import felt_degree, field_pull
from sim.truth.kernels.layout import KNOT_S, MASS, NODES, VALUE, Effects
from sim.truth.kernels.shadow import contacts, discs, lit_share
from sim.truth.kernels.step import FRACTIONS, Step, advance, rates_at_nodes, solve_path
from sim.truth.kernels.vectors import column, cross, into_body, length, out_of_body, plus

_MOST_ROUNDS = 12
_MOST_PHASE_RAD = 8.0
"""Of the shortest wave of a gravity field, in one step."""
_FELT = 1e-4
_NUDGE_KM = 1e-3
_SHADOW_LOOKS = 16
_SHADOW_EDGE_S = 0.01


@called
def prepare_nodes(
    effects: Effects, words: Floats, segments: Records, signs: Floats, t_s: float, step_s: float
) -> None:
    """Fill the bodies' axes and the Earth's velocity."""
    for node in range(NODES):
        node_s = t_s + step_s * FRACTIONS[node]
        for body in range(len(effects.turning)):
            spin = effects.turning[body]["spin"]
            if spin:
                _turn(effects, body, node_s, spin * node_s, effects.axes[body, node])
        if effects.drag_m2 and effects.earth:
            state = locate(words, segments, signs[effects.earth], node_s)
            for axis in range(3):
                effects.earth_rates[axis, node] = state[3 + axis]


@called
def _turn(effects: Effects, body: int, t_s: float, angle_rad: float, axes: Floats) -> None:
    knot = math.floor(t_s / KNOT_S)
    share, row = t_s / KNOT_S - knot, knot - effects.first_knot
    cosine, sine = math.cos(angle_rad), math.sin(angle_rad)
    for i in range(3):
        for j in range(3):
            before, after = effects.knots[body, row, i, j], effects.knots[body, row + 1, i, j]
            axes[i, j] = before + share * (after - before)
        x, y = axes[i, 0], axes[i, 1]
        axes[i, 0], axes[i, 1] = cosine * x + sine * y, cosine * y - sine * x


@called
def settle(
    effects: Effects, bodies: Records, places: Floats, step: Step, values: Floats, pushes: Floats
) -> float:
    """Add the effects to a step that was solved without them. Returns what `solve_path` does."""
    motion, accel, _, step_s, _ = step
    held, last_change = effects.pushes, math.inf
    for node in range(NODES):
        of_centre = _on_the_centre(effects, places, node)
        for axis in range(3):
            pushes[axis, node] -= of_centre[axis]
            held[axis, node] = 0.0
    for _ in range(_MOST_ROUNDS):
        rates_at_nodes(motion, accel, step_s, effects.rates)
        change = size = 0.0
        for node in range(NODES):
            push = _push(effects, bodies, places, node, column(values, node))
            for axis in range(3):
                change += abs(push[axis] - held[axis, node])
                size += abs(accel[axis, node])
                pushes[axis, node] += push[axis] - held[axis, node]
                held[axis, node] = push[axis]
        roughness = solve_path(bodies, places, motion, step_s, accel, values, pushes)
        shrink = change / last_change if last_change < math.inf else 1.0
        if change * min(shrink, 1.0) <= 1e-14 * size:
            return roughness
        last_change = change
    return math.inf


@called
def slack_of_fields(effects: Effects, places: Floats, values: Floats, step_s: float) -> float:
    """How many times longer the step could be and still resolve every field's waves.

    They are too weak to show in its roughness, but they add up over many orbits.
    """
    slack = math.inf
    for body in range(len(effects.turning)):
        field = effects.turning[body]
        if field["degree"]:
            first = plus(column(values, 0), -1.0, column(places[body], 0))
            last = plus(column(values, NODES - 1), -1.0, column(places[body], NODES - 1))
            distance_km = min(length(first), length(last))
            swept_rad = length(plus(last, -1.0, first)) / distance_km + abs(field["spin"] * step_s)
            degree = felt_degree(field, distance_km, _FELT)
            if degree >= 2:
                slack = min(slack, _MOST_PHASE_RAD / (degree * swept_rad))
    return slack


@called
def add_gradients(
    effects: Effects, bodies: Records, places: Floats, values: Floats, gradients: Floats
) -> None:
    """By differences. Drag's change with velocity, which is far smaller, is left out."""
    for node in range(NODES):
        position = column(values, node)
        push = _push(effects, bodies, places, node, position)
        for axis in range(3):
            along = 1.0 * (axis == 0), 1.0 * (axis == 1), 1.0 * (axis == 2)
            nudged = _push(effects, bodies, places, node, plus(position, _NUDGE_KM, along))
            for row in range(3):
                gradients[node, row, axis] += (nudged[row] - push[row]) / _NUDGE_KM


@called
def _push(effects: Effects, bodies: Records, places: Floats, node: int, position: Vector) -> Vector:
    total = 0.0, 0.0, 0.0
    for body in range(len(bodies)):
        offset = plus(position, -1.0, column(places[body], node))
        total = plus(total, 1.0, _of_field(effects, body, node, offset))
    if effects.sunlight:
        total = plus(total, 1.0, _of_sunlight(effects, bodies, places, node, position))
    if effects.drag_m2:
        total = plus(total, 1.0, _of_air(effects, places, node, position))
    return total


@called
def _on_the_centre(effects: Effects, places: Floats, node: int) -> Vector:
    """The pull of the other bodies' fields, with which the axes fall."""
    total = 0.0, 0.0, 0.0
    for body in range(1, len(places)):
        offset = plus((0.0, 0.0, 0.0), -1.0, column(places[body], node))
        total = plus(total, 1.0, _of_field(effects, body, node, offset))
    return total


@called
def _of_field(effects: Effects, body: int, node: int, offset: Vector) -> Vector:
    field, axes = effects.turning[body], effects.axes[body, node]
    if not field["degree"]:
        return 0.0, 0.0, 0.0
    return out_of_body(axes, field_pull(field, effects.terms, into_body(axes, offset)))


@called
def _of_sunlight(
    effects: Effects, bodies: Records, places: Floats, node: int, position: Vector
) -> Vector:
    to_sun, lit = plus(column(places[effects.sun], node), -1.0, position), 1.0
    for body in range(len(bodies)):
        to_body = plus(column(places[body], node), -1.0, position)
        seen = discs(to_sun, bodies[effects.sun]["radius"], to_body, bodies[body]["radius"])
        lit = min(lit, lit_share(seen[0], seen[1], seen[2]))
    size = lit * effects.sunlight / (effects.rates[MASS, node] * length(to_sun) ** 3)
    return plus((0.0, 0.0, 0.0), -size, to_sun)


@called
def _of_air(effects: Effects, places: Floats, node: int, position: Vector) -> Vector:
    """The air turns with the Earth."""
    earth, axes = column(places[effects.earth], node), effects.axes[effects.earth, node]
    offset, to_sun = (
        plus(position, -1.0, earth),
        plus(column(places[effects.sun], node), -1.0, earth),
    )
    density = density_kg_m3(into_body(axes, offset), into_body(axes, to_sun))
    velocity = plus(column(effects.rates, node), -1.0, column(effects.earth_rates, node))
    airspeed = plus(
        velocity, -effects.turning[effects.earth]["spin"], cross(column(axes, 2), offset)
    )
    per_km = 1e3 * density * effects.drag_m2 / effects.rates[MASS, node]
    return plus((0.0, 0.0, 0.0), -0.5 * per_km * length(airspeed), airspeed)


@called
def shadow_edge(
    effects: Effects, words: Floats, segments: Records, signs: Floats, bodies: Records, step: Step
) -> float:
    """The fraction of a solved step at which it first crosses the edge of a shadow, or 1."""
    margin = _SHADOW_EDGE_S / abs(step[3])
    if not effects.sunlight or margin > 0.25:
        return 1.0
    before, first = margin, _shadows(effects, words, segments, signs, bodies, step, margin)
    for look in range(1, _SHADOW_LOOKS + 1):
        after = margin + (1.0 - 2.0 * margin) * look / _SHADOW_LOOKS
        if _shadows(effects, words, segments, signs, bodies, step, after) != first:
            while after - before > 0.01 * margin:
                middle = 0.5 * (before + after)
                if _shadows(effects, words, segments, signs, bodies, step, middle) == first:
                    before = middle
                else:
                    after = middle
            return after
        before = after
    return 1.0


@called
def _shadows(
    effects: Effects,
    words: Floats,
    segments: Records,
    signs: Floats,
    bodies: Records,
    step: Step,
    fraction: float,
) -> int:
    """A number that changes at the edge of any umbra or penumbra."""
    motion, accel, t_s, step_s, probe = step
    advance(motion, accel, step_s, fraction, probe)
    position, t_s = (probe[VALUE, 0], probe[VALUE, 1], probe[VALUE, 2]), t_s + fraction * step_s
    to_sun, code = plus(locate(words, segments, signs[effects.sun], t_s)[:3], -1.0, position), 0
    for body in range(len(bodies)):
        to_body = plus(locate(words, segments, signs[body], t_s)[:3], -1.0, position)
        seen = discs(to_sun, bodies[effects.sun]["radius"], to_body, bodies[body]["radius"])
        code = 3 * code + contacts(seen[0], seen[1], seen[2])
    return code
