"""A lunar flight flown again by scipy and jplephem alone, with none of our truth."""

from collections.abc import Mapping
from importlib.resources import files
from typing import Any

import numpy as np
from jplephem.spk import SPK
from numpy.typing import NDArray
from scipy.integrate import solve_ivp

_MU_EARTH, _MU_MOON, _MU_SUN = 398600.4362, 4902.80008, 1.32712440041e11
_J2, _RADIUS_KM = 1.08263e-3, 6378.137


def replay(run: Mapping[str, Any]) -> NDArray[np.float64]:
    """The final state that follows from a run's JSON: its initial state, and burns as impulses."""
    truth = run["truth"]

    def rate(time_s: float, state: NDArray[np.float64], de421: SPK) -> NDArray[np.float64]:
        date = truth["epoch_jd_tdb"], time_s / 86400
        earth = de421[3, 399].compute(*date)
        moon = de421[3, 301].compute(*date) - earth
        sun = de421[0, 10].compute(*date) - de421[0, 3].compute(*date) - earth
        r, size = state[:3], np.linalg.norm(state[:3])
        flattening = np.array([1, 1, 3]) - 5 * (r[2] / size) ** 2
        pull = -_MU_EARTH * r / size**3 * (1 + 1.5 * _J2 * (_RADIUS_KM / size) ** 2 * flattening)
        for mu, at in (_MU_MOON, moon), (_MU_SUN, sun):
            pull += mu * ((at - r) / np.linalg.norm(at - r) ** 3 - at / np.linalg.norm(at) ** 3)
        return np.concatenate([state[3:], pull])

    state, from_s = np.array(truth["initial_state"]), 0.0
    arrival = {"time_s": truth["final_time_s"], "delta_v_m_s": [0, 0, 0]}
    with SPK.open(str(files("skyfield_data") / "data" / "de421.bsp")) as de421:
        for stop in *run["burns"], arrival:
            span_s = from_s, stop["time_s"]
            arc = solve_ivp(rate, span_s, state, "DOP853", args=(de421,), rtol=1e-11, atol=1e-11)
            state, from_s = arc.y[:, -1], stop["time_s"]
            state[3:] += np.array(stop["delta_v_m_s"]) / 1000
    return state
