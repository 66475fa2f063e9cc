"""Points on the ground of a turning body."""

import numpy as np
from numpy.typing import ArrayLike

from sim.common.arrays import Floats
from sim.truth.bodies import body, sky_direction
from sim.truth.epoch import Epoch
from sim.truth.orientation import SPINS_RAD_S, body_axes


def surface_state(
    name: str,
    latitude_deg: float,
    longitude_deg: float,
    height_km: float,
    epoch: Epoch,
    t_s: ArrayLike,
) -> Floats:
    """Position and velocity about the body's centre: six numbers, or six for each time.

    Longitude is to the east. The body is a sphere, so latitude is measured at its centre.
    """
    ground = body(name)
    axes = body_axes(ground.name, epoch, t_s)
    up = axes @ sky_direction(longitude_deg, latitude_deg)
    position_km = (ground.radius_km + height_km) * up
    velocity_km_s = SPINS_RAD_S[ground.name] * np.cross(axes[..., 2], position_km)
    return np.concatenate([position_km, velocity_km_s], axis=-1)
