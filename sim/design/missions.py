"""From a designed path to a scenario that flies as it is.

Each begins as a bundled scenario, which lends its spacecraft, errors and flight program.
"""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from sim import truth
from sim.common.arrays import Floats
from sim.common.units import HOUR_S
from sim.design.circumlunar import ENTRY_KM, FORCES, FreeReturn
from sim.design.refinement import RefinedPath
from sim.design.transfers import EphemerisFile

if TYPE_CHECKING:
    from sim.scenario import Scenario

_BURNOUT_M_S = 12.2
"""The book's RMS error of injection, on all three axes together."""

_WORTH_SIGHTING = 0.1
_CORRIDOR_DEG = 1.0


def scenario_of(design: RefinedPath | FreeReturn) -> "Scenario":
    """The flight of a design, with its sightings and burns chosen, held to its forecast."""
    from sim.forecast.limits import with_expectations
    from sim.forecast.linear import forecast

    planned = _planetary(design) if isinstance(design, RefinedPath) else _lunar(design)
    return with_expectations(forecast(planned))


def _planetary(refined: RefinedPath) -> "Scenario":
    from sim.design.fixes import with_fixes

    stops, states = [each.hyperbola.body.name for each in refined.passes], refined.states
    last = refined.passes[-1]
    waypoints = [
        {"at_s": each.time_s, "aim_km": state[:3].tolist()}
        for each, state in zip(refined.passes[1:-1], states[1:-1], strict=True)
    ]
    changes = {
        "name": "-".join(stops),
        "description": f"{' to '.join(map(str.title, stops))} in the full force model, from burnout"
        f" to a periapsis {last.hyperbola.altitude_km:,.0f} km up",
        "mission": {
            "epoch": refined.departure.iso(digits=6),
            "centre": "sun",
            **_vectors(states[0]),
            "target": stops[-1],
            "arrival_s": last.time_s,
            "aim_km": states[-1, :3].tolist(),
            "miss": "across",
        },
        "forces": _forces(refined.forces),
        "guidance": {"arrival": "fixed", "waypoints": waypoints},
        "errors": {"injection": {"velocity_m_s": [round(_BURNOUT_M_S / math.sqrt(3), 2)] * 3}},
    }
    return with_fixes(_varied("mars-1", changes, refined.ephemeris))


def _lunar(path: FreeReturn) -> "Scenario":
    """The flight program chooses the sightings, by the rules of 9.5, and they are written out."""
    from sim.analysis.decisions import with_decisions_made
    from sim.scenario import load_scenario

    moon_h, entry_h = round(path.perilune.time_s / HOUR_S), round(path.entry.time_s / HOUR_S)
    # Each burn follows a decision point, so that a sighting there can improve it.
    burns_h = [3.5, 10, moon_h // 3, moon_h - 18, moon_h - 3, moon_h + 5, entry_h - 24, entry_h - 3]
    gaps_h = {0: 0.5, 8: 1, moon_h - 6: 0.5, moon_h + 6: 2, entry_h - 8: 0.5}
    angle_deg = round(path.to_json()["entry_angle_deg"], 2)
    changes = {
        "name": "free-return",
        "description": f"Around the Moon, {path.flyby.altitude_km:,.0f} km up, and back to entry",
        "mission": {
            "epoch": path.departure.iso(digits=6),
            "centre": "earth",
            **_vectors(path.injection.state),
            "target": "earth",
            "arrival_s": path.entry.time_s,
            "entry_altitude_km": ENTRY_KM,
        },
        "burns": [{"at_h": at_h + 0.05} for at_h in burns_h],
        "decisions": [
            {"from_h": from_h, "every_h": gap_h, "r_v": 0, "r_p": _WORTH_SIGHTING}
            for from_h, gap_h in gaps_h.items()
        ],
        "forces": _forces(FORCES),
        "program": {"name": "moon-auto"},
    }
    corridor = {
        "entry.angle_deg": {"min": angle_deg - _CORRIDOR_DEG, "max": angle_deg + _CORRIDOR_DEG}
    }
    planned = with_decisions_made(_varied("moon-return", changes, path.ephemeris))
    return load_scenario(planned, {"program.name": "moon", "expect": corridor})


def _varied(bundled: str, changes: dict[str, Any], ephemeris: EphemerisFile) -> "Scenario":
    """Settings would be merged into the old mission and expectations, so those go first."""
    from sim.scenario.layers import merged
    from sim.scenario.loading import load_scenario, scenario_from_table

    table = load_scenario(bundled).to_table()
    for key in "mission", "forces", "sightings", "burns", "expect":
        del table[key]
    if ephemeris is not None:
        table["forces"] = {"ephemeris": str(Path(ephemeris).absolute())}
    return scenario_from_table(merged(table, changes), changes["name"])


def _forces(forces: truth.ForceModel) -> dict[str, Any]:
    return {"perturbers": list(forces.perturbers), "zonals": dict(forces.zonals)}


def _vectors(state: Floats) -> dict[str, list[float]]:
    position, velocity = np.split(state, 2)
    return {"position_km": position.tolist(), "velocity_km_s": velocity.tolist()}
