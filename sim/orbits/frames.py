"""The reference frames of orbit files, each as the 6 × 6 matrix that takes a state to the ICRF."""

import re

import erfa
import numpy as np

from hw_model.errors import InputError
from sim import truth
from sim.common.arrays import Floats
from sim.truth.orientation import SPINS_RAD_S, universal_time

INERTIAL = "ICRF", "ICRF2", "ICRF3", "GCRF", "EME2000", "J2000"
"""Taken as one, as JPL's ephemerides take them."""
OF_DATE = "MOD", "TOD", "TEME"
FRAMES = *INERTIAL, *OF_DATE, "ITRF"

_RADIAL_FIRST = "RTN", "RSW", "RIC", "QSW", "RSW_INERTIAL"
_VELOCITY_FIRST = "TNW", "TNW_INERTIAL"
LOCAL_FRAMES = *_RADIAL_FIRST, *_VELOCITY_FIRST
"""Those of a covariance that go with its state."""

_EARTH_FIXED = re.compile(r"ITRF[-_ ]?(\d\d|\d{4})?|TDR|GRC")


def is_earth_fixed(frame: str) -> bool:
    """Without Earth orientation data, every realisation of the ITRF is the same."""
    return _EARTH_FIXED.fullmatch(frame) is not None


def to_icrf(frame: str, epoch: truth.Epoch) -> Floats:
    """The frames of date turn by less than 10⁻¹¹ rad/s, which is left out of the velocity."""
    matrix = np.kron(np.eye(2), _axes(frame, epoch))
    if is_earth_fixed(frame):
        spin = SPINS_RAD_S["earth"] * np.array([[0, -1, 0], [1, 0, 0], [0, 0, 0]])
        matrix[3:, :3] = matrix[:3, :3] @ spin
    return np.asarray(matrix, np.float64)


def local_to_icrf(frame: str, state: Floats) -> Floats:
    """The frame is taken not to turn."""
    first = state[3:] if frame in _VELOCITY_FIRST else state[:3]
    normal = np.cross(state[:3], state[3:])
    if not normal.any():
        raise InputError(f"a vertical flight has no frame {frame}; use ICRF")
    axes = np.column_stack([first, np.cross(normal, first), normal])
    return np.asarray(np.kron(np.eye(2), axes / np.linalg.norm(axes, axis=0)), np.float64)


def _axes(frame: str, epoch: truth.Epoch) -> Floats:
    if frame in INERTIAL:
        return np.eye(3)
    if frame in ("MOD", "TOD"):
        to_frame = erfa.pmat06 if frame == "MOD" else erfa.pnm06a
        return np.asarray(to_frame(epoch.jd_whole, epoch.jd_fraction).T)
    earth = truth.body_axes("earth", epoch, 0.0)
    if frame == "TEME":  # Its x axis is the mean sidereal time of 1982 west of Greenwich.
        return np.asarray(earth @ erfa.rz(erfa.gmst82(*universal_time(epoch, 0.0)), np.eye(3)))
    return earth
