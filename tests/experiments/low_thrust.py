"""Battin's Table 10.1, and the same figures of a flight of ours."""

import math

import numpy as np

from sim.flight import Result, reports

# By the error of the impulse: the spiral's days, revolutions and kg, and the flight's days and kg.
BOOK = {
    -0.10: (35.2, 227, 1383, 55.1, 1941),
    -0.05: (33.7, 216, 1324, 50.8, 1864),
    0.0: (32.4, 207, 1271, 49.5, 1806),
    0.05: (31.3, 199, 1228, 50.6, 1750),
    0.10: (30.4, 193, 1195, 50.0, 1706),
}


def figures(result: Result) -> tuple[float, float, float, float, float]:
    """Those of a row of `BOOK`, from the true flight."""
    spiral = result.phases[0]
    places = result.world.path(np.linspace(0, spiral.days * 86400, 20_000))[0][:, :3]
    before, after = places[:-1], places[1:]
    turns = np.arctan2(np.linalg.norm(np.cross(before, after), axis=1), (before * after).sum(1))
    days = result.truth["final_time_s"] / 86400
    return spiral.days, turns.sum() / math.tau, spiral.propellant_kg, days, result.propellant_kg


def knowledge_km(result: Result) -> float:
    """The RMS error of all the estimates that the computer reported."""
    messages = reports.messages(result.downlink, "estimate")
    errors = [reports.Estimate.from_telemetry(each, result.world).error_km for each in messages]
    return math.hypot(*errors) / math.sqrt(len(errors))
