"""What the result of `moon-return` does not say by itself."""

import numpy as np

import sim


def perilune(flight: sim.Flight) -> dict[str, float]:
    """The least height above the Moon between 62 h and the end of the 63rd hour, to 10 m."""
    world = flight.result().world
    times_s = np.arange(62 * 3600.0, min(63 * 3600.0, world.now.time_s), 5.0)
    offsets_km = world.path(times_s)[0][:, :3] - world.ephemeris.position("moon", "earth", times_s)
    return {"perilune_km": float(np.linalg.norm(offsets_km, axis=1).min(initial=np.inf)) - 1738}
