"""The rope's estimate, read from its memory in the fields of `flightsw.telemetry`."""

import math
from typing import Any

import numpy as np

from hw_model.devices.wiring import Body
from sim import truth
from sim.apollo import erasable
from sim.apollo.erasable import CS_PER_S, FROM_ICRF, Memory
from sim.common.arrays import Floats


def estimate(memory: Memory, *, with_w: bool = True) -> dict[str, Any]:
    """Without a valid W it states no uncertainty, which telemetry gives as zero."""
    moon = erasable.CMOONFLG.read(memory)

    def total(conic: erasable.Variable, deviation: erasable.Variable) -> Floats:
        return FROM_ICRF.T @ (conic.about(moon).read(memory) + deviation.about(moon).read(memory))

    w = _w(memory) * (with_w and erasable.ORBWFLAG.read(memory))
    position_w = FROM_ICRF.T @ w[:3]
    sigmas_m = np.linalg.norm(position_w, axis=1)
    rows = position_w / np.where(sigmas_m > 0, sigmas_m, 1.0)[:, None]
    return {
        "time": erasable.TETCSM.read(memory).item() / CS_PER_S,
        "centre": int(Body.MOON if moon else Body.EARTH),
        "position": total(erasable.RCVCSM, erasable.DELTACSM).tolist(),
        "velocity": (CS_PER_S * total(erasable.VCVCSM, erasable.NUVCSM)).tolist(),
        "sigma": math.hypot(*sigmas_m),
        "velocity_sigma": CS_PER_S * math.hypot(*w[3:].flat),
        "axis_sigmas": sigmas_m.tolist(),
        "correlations": np.sum(rows * np.roll(rows, -1, axis=0), axis=1).tolist(),
    }


def residual(memory: Memory, body: Body) -> dict[str, float]:
    """Of a mark whose correction is on the display, and not yet in the estimate. In radians."""
    horizon, star = erasable.UCLSTAR.read(memory), erasable.USSTAR.read(memory)
    vertical = star - (star @ horizon) * horizon
    z = vertical / (math.hypot(*vertical) or 1.0) @ _w(memory)[:3]
    spread_m = math.sqrt(z @ z + abs(erasable.VARIANCE.read(memory).item()))
    residual_m = erasable.DELTAQ.about(erasable.CMOONFLG.read(memory)).read(memory).item()
    from_centre_m, radius_m = erasable.RZC.read(memory), 1000 * truth.body(body.name).radius_km
    range_m = math.sqrt(max(math.hypot(*from_centre_m) ** 2 - radius_m**2, 1.0))
    return {"residual": residual_m / range_m, "spread": spread_m / range_m}


def _w(memory: Memory) -> Floats:
    halves = erasable.W_POSITION, erasable.W_VELOCITY
    return np.vstack([each.read(memory).reshape(6, 3).T for each in halves])
