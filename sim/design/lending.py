"""A designed scenario begins as a bundled one, which lends its spacecraft, errors and program."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from sim import truth
from sim.common.arrays import Floats
from sim.design.transfers import EphemerisFile

if TYPE_CHECKING:
    from sim.scenario import Scenario

_CORRIDOR_DEG = 1.0


def varied(bundled: str, changes: dict[str, Any], ephemeris: EphemerisFile) -> "Scenario":
    """Settings would be merged into the old mission and expectations, so those go first."""
    from sim.scenario.layers import merged
    from sim.scenario.loading import load_scenario, scenario_from_table

    table = load_scenario(bundled).to_table()
    for key in "mission", "forces", "sightings", "burns", "expect":
        del table[key]
    if ephemeris is not None:
        table["forces"] = {"ephemeris": str(Path(ephemeris).absolute())}
    return scenario_from_table(merged(table, changes), changes["name"])


def forces_table(forces: truth.ForceModel) -> dict[str, Any]:
    return {"perturbers": list(forces.perturbers), "zonals": dict(forces.zonals)}


def vectors(state: Floats) -> dict[str, list[float]]:
    position, velocity = np.split(state, 2)
    return {"position_km": position.tolist(), "velocity_km_s": velocity.tolist()}


def entry_corridor(angle_deg: float) -> dict[str, Any]:
    """As an `[expect]`."""
    least, most = (round(angle_deg + side * _CORRIDOR_DEG, 2) for side in (-1, 1))
    return {"entry.angle_deg": {"min": least, "max": most}}
