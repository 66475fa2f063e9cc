"""Points on the ground of a body that turns evenly about a fixed pole."""

import math

import numpy as np
from numpy.typing import ArrayLike

from hw_model.errors import InputError
from sim.common.arrays import Floats
from sim.common.units import DAY_S
from sim.truth.bodies import body
from sim.truth.epoch import J2000, Epoch

# The IAU's angle from the equator's node to the prime meridian at J2000, and its degrees a day.
_MERIDIANS = {
    "earth": (190.147, 360.9856235),
    "moon": (38.3213, 13.17635815),
    "mars": (176.630, 350.89198226),
}


def surface_state(
    name: str,
    latitude_deg: float,
    longitude_deg: float,
    height_km: float,
    epoch: Epoch,
    t_s: ArrayLike,
) -> Floats:
    """Position and velocity about the body's centre: six numbers, or six for each time.

    Longitude is to the east. The body is a sphere, without precession or libration.
    """
    ground = body(name)
    if ground.name not in _MERIDIANS:
        raise InputError(f"{ground.name} has no landmarks; choose from {', '.join(_MERIDIANS)}")
    meridian_deg, daily_deg = _MERIDIANS[ground.name]
    days = (epoch.seconds_since(J2000) + np.asarray(t_s, np.float64)) / DAY_S
    turn_rad = np.radians(meridian_deg + longitude_deg + daily_deg * days)[..., np.newaxis]
    pole, latitude_rad = np.array(ground.pole), math.radians(latitude_deg)
    ascension_rad = math.atan2(pole[1], pole[0])
    node = np.array([-math.sin(ascension_rad), math.cos(ascension_rad), 0.0])
    outwards = np.cos(turn_rad) * node + np.sin(turn_rad) * np.cross(pole, node)
    up = math.cos(latitude_rad) * outwards + math.sin(latitude_rad) * pole
    position_km = (ground.radius_km + height_km) * up
    velocity_km_s = np.cross(pole, position_km) * math.radians(daily_deg) / DAY_S
    return np.concatenate([position_km, velocity_km_s], axis=-1)
