"""How bodies turn: the Earth by the IAU 2006/2000A models, and the others by the IAU's of 2009."""

import math
from typing import NamedTuple

import erfa
import numpy as np
from numpy.typing import ArrayLike

from hw_model.errors import InputError
from sim.common.arrays import Floats
from sim.common.units import DAY_S
from sim.truth.epoch import J2000, Epoch

_CENTURY_DAYS = 36_525.0


class _Rotation(NamedTuple):
    """Each angle in degrees at J2000, with its change in a day."""

    pole_ascension: tuple[float, float]
    pole_declination: tuple[float, float]
    meridian: tuple[float, float]
    librations: tuple[tuple[float, float, float, float, float], ...] = ()
    """Each an angle as above, and what its sine, cosine and sine add to those three."""
    slowing: float = 0.0
    """The meridian lags by so many degrees times the square of the days."""


_ROTATIONS = {
    "venus": _Rotation((272.76, 0.0), (67.16, 0.0), (160.20, -1.4813688)),
    "moon": _Rotation(
        (269.9949, 0.0031 / _CENTURY_DAYS),
        (66.5392, 0.0130 / _CENTURY_DAYS),
        (38.3213, 13.17635815),
        (
            (125.045, -0.0529921, -3.8787, 1.5419, 3.5610),
            (250.089, -0.1059842, -0.1204, 0.0239, 0.1208),
            (260.008, 13.0120009, 0.0700, -0.0278, -0.0642),
            (176.625, 13.3407154, -0.0172, 0.0068, 0.0158),
            (357.529, 0.9856003, 0.0, 0.0, 0.0252),
            (311.589, 26.4057084, 0.0072, -0.0029, -0.0066),
            (134.963, 13.0649930, 0.0, 0.0009, -0.0047),
            (276.617, 0.3287146, 0.0, 0.0, -0.0046),
            (34.226, 1.7484877, 0.0, 0.0, 0.0028),
            (15.134, -0.1589763, -0.0052, 0.0008, 0.0052),
            (119.743, 0.0036096, 0.0, 0.0, 0.0040),
            (239.961, 0.1643573, 0.0, 0.0, 0.0019),
            (25.053, 12.9590088, 0.0043, -0.0009, -0.0044),
        ),
        slowing=1.4e-12,
    ),
    "mars": _Rotation(
        (317.68143, -0.1061 / _CENTURY_DAYS),
        (52.88650, -0.0609 / _CENTURY_DAYS),
        (176.630, 350.89198226),
    ),
}

SPINS_RAD_S = {"earth": math.tau * 1.00273781191135448 / DAY_S} | {
    name: math.radians(each.meridian[1]) / DAY_S for name, each in _ROTATIONS.items()
}
"""The mean rate of each body whose turning is modelled."""


def body_axes(name: str, epoch: Epoch, t_s: ArrayLike) -> Floats:
    """A 3 × 3 matrix for each time, which turns a vector fixed in the body into the ICRF.

    Its last column is the north pole. The Moon's axes are those of its maps, the mean Earth axes.
    """
    days = epoch.jd_fraction + np.asarray(t_s, np.float64) / DAY_S
    if name == "earth":
        to_body = erfa.c2t06a(epoch.jd_whole, days, *universal_time(epoch, t_s), 0.0, 0.0)
    elif name in _ROTATIONS:
        to_body = _by_the_iau(_ROTATIONS[name], epoch.jd_whole - J2000.jd + days)
    else:
        raise InputError(f"{name} does not turn here; choose from {', '.join(SPINS_RAD_S)}")
    return np.asarray(np.swapaxes(to_body, -1, -2), np.float64)


def principal_axes(name: str, epoch: Epoch, t_s: ArrayLike) -> Floats:
    """The same for the axes of a gravity field, which on the Moon are 0.03° from its maps'."""
    axes = body_axes(name, epoch, t_s)
    if name != "moon":
        return axes
    x_rad, y_rad, z_rad = erfa.DAS2R * np.array([0.30, 78.56, 67.92])  # DE421's
    return np.asarray(axes @ erfa.rx(-x_rad, erfa.ry(-y_rad, erfa.rz(-z_rad, np.eye(3)))))


def universal_time(epoch: Epoch, t_s: ArrayLike) -> tuple[Floats, Floats]:
    """UT1 in two parts. Without Earth orientation data it is taken as UTC; before 1960, as TAI."""
    days = epoch.jd_fraction + np.asarray(t_s, np.float64) / DAY_S
    days = days - erfa.dtdb(epoch.jd_whole, days, 0.0, 0.0, 0.0, 0.0) / DAY_S
    *utc, _ = erfa.ufunc.taiutc(*erfa.tttai(epoch.jd_whole, days))
    whole, fraction, _ = erfa.ufunc.utcut1(*utc, 0.0)
    return whole, fraction


def _by_the_iau(rotation: _Rotation, days: Floats) -> Floats:
    ascension, declination, meridian = (start + rate * days for start, rate in rotation[:3])
    meridian = meridian - rotation.slowing * days**2
    for start, rate, of_ascension, of_declination, of_meridian in rotation.librations:
        angle_rad = np.radians(start + rate * days)
        ascension = ascension + of_ascension * np.sin(angle_rad)
        declination = declination + of_declination * np.cos(angle_rad)
        meridian = meridian + of_meridian * np.sin(angle_rad)
    to_node = erfa.rz(np.radians(90 + ascension), np.eye(3))
    to_equator = erfa.rx(np.radians(90 - declination), to_node)
    return np.asarray(erfa.rz(np.radians(meridian % 360), to_equator))
