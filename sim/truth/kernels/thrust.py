"""The size and direction of a burn's thrust in time."""

import math

from hw_model.jit import called, jit
from sim.common.arrays import Floats, Vector

START, END, RISE, TAIL, FORCE, EXHAUST, DIRECTION = range(7)
TURN_START, TURN_END, TURN_RATE, ACROSS = range(9, 13)


@called
def force_n(engine: Floats, t_s: float) -> float:
    start_s, end_s, rise_s, tail_s = engine[START], engine[END], engine[RISE], engine[TAIL]
    lit_s = min(t_s, end_s) - start_s
    if lit_s <= 0.0 or t_s >= end_s + tail_s:
        return 0.0
    level = lit_s / rise_s if lit_s < rise_s else 1.0
    if t_s > end_s:
        level *= 1.0 - (t_s - end_s) / tail_s
    return float(level * engine[FORCE])


@jit(error_model="numpy")
def pointing(engine: Floats, t_s: float) -> Vector:
    turned_s = min(max(t_s, engine[TURN_START]), engine[TURN_END]) - engine[TURN_START]
    along, across = math.cos(engine[TURN_RATE] * turned_s), math.sin(engine[TURN_RATE] * turned_s)
    return (
        along * engine[DIRECTION] + across * engine[ACROSS],
        along * engine[DIRECTION + 1] + across * engine[ACROSS + 1],
        along * engine[DIRECTION + 2] + across * engine[ACROSS + 2],
    )


@called
def smooth_until(engine: Floats, t_s: float, goal_s: float) -> float:
    """The first corner of the thrust on the way to `goal_s`, or else `goal_s`."""
    risen_s, dead_s = engine[START] + engine[RISE], engine[END] + engine[TAIL]
    corners_s = engine[START], risen_s, engine[END], dead_s, engine[TURN_START], engine[TURN_END]
    for corner_s in corners_s:
        if t_s < corner_s < goal_s or goal_s < corner_s < t_s:
            goal_s = corner_s
    return goal_s
