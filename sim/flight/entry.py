"""How a flight that ends near the top of an atmosphere would enter it."""

import math

from hw_model.devices.world import Vector
from sim import truth
from sim.results.run import Entry


def entry(body: truth.Body, state: Vector, altitude_km: float) -> Entry:
    """The conic's least height, and its angle to the horizontal at a height if it gets so low.

    The state is about the body, which is taken as a sphere.
    """
    conic = truth.Elements.from_state(body.mu_km3_s2, state)
    lowest_km, radius_km = conic.periapsis_km, body.radius_km + altitude_km
    angle_deg = None
    if lowest_km <= radius_km:
        distance_km, speed_km_s = math.hypot(*state[:3]), math.hypot(*state[3:])
        # Speeds across the radius and in all, squared and over μ.
        across = lowest_km * (1 + conic.eccentricity) / radius_km**2
        whole = 2 / radius_km - 2 / distance_km + speed_km_s**2 / body.mu_km3_s2
        angle_deg = -math.degrees(math.acos(math.sqrt(across / max(across, whole))))
    return {"angle_deg": angle_deg, "vacuum_perigee_km": lowest_km - body.radius_km}
