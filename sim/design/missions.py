"""From a designed path to a scenario that flies as it is."""

import math
from typing import TYPE_CHECKING

from sim.common.units import HOUR_S
from sim.design.circumlunar import ENTRY_KM, FORCES, FreeReturn
from sim.design.from_file import FilePlan
from sim.design.lending import entry_corridor, forces_table, varied, vectors
from sim.design.lunar import LunarTransfer
from sim.design.refinement import RefinedPath

if TYPE_CHECKING:
    from sim.scenario import Scenario

_BURNOUT_M_S = 12.2
"""The book's RMS error of injection, on all three axes together."""

_WORTH_SIGHTING = 0.1

Design = RefinedPath | FreeReturn | LunarTransfer | FilePlan


def scenario_of(design: Design) -> "Scenario":
    """The flight of a design, with its sightings and burns chosen, held to its forecast."""
    from sim.forecast.limits import with_expectations
    from sim.forecast.linear import forecast

    if isinstance(design, RefinedPath):
        planned = _planetary(design)
    elif isinstance(design, FreeReturn):
        planned = _lunar(design)
    else:
        from sim.design.routes import scenario_along

        planned = scenario_along(design.route)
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
            **vectors(states[0]),
            "target": stops[-1],
            "arrival_s": last.time_s,
            "aim_km": states[-1, :3].tolist(),
            "miss": "across",
        },
        "forces": forces_table(refined.forces),
        "guidance": {"arrival": "fixed", "waypoints": waypoints},
        "errors": {"injection": {"velocity_m_s": [round(_BURNOUT_M_S / math.sqrt(3), 2)] * 3}},
    }
    return with_fixes(varied("mars-1", changes, refined.ephemeris))


def _lunar(path: FreeReturn) -> "Scenario":
    """The flight program chooses the sightings, by the rules of 9.5, and they are written out."""
    from sim.analysis.decisions import with_decisions_made
    from sim.scenario import load_scenario

    moon_h, entry_h = round(path.perilune.time_s / HOUR_S), round(path.entry.time_s / HOUR_S)
    # Each burn follows a decision point, so that a sighting there can improve it.
    burns_h = [3.5, 10, moon_h // 3, moon_h - 18, moon_h - 3, moon_h + 5, entry_h - 24, entry_h - 3]
    gaps_h = {0: 0.5, 8: 1, moon_h - 6: 0.5, moon_h + 6: 2, entry_h - 8: 0.5}
    changes = {
        "name": "free-return",
        "description": f"Around the Moon, {path.flyby.altitude_km:,.0f} km up, and back to entry",
        "mission": {
            "epoch": path.departure.iso(digits=6),
            "centre": "earth",
            **vectors(path.injection.state),
            "target": "earth",
            "arrival_s": path.entry.time_s,
            "entry_altitude_km": ENTRY_KM,
        },
        "burns": [{"at_h": at_h + 0.05} for at_h in burns_h],
        "decisions": [
            {"from_h": from_h, "every_h": gap_h, "r_v": 0, "r_p": _WORTH_SIGHTING}
            for from_h, gap_h in gaps_h.items()
        ],
        "forces": forces_table(FORCES),
        "program": {"name": "moon-auto"},
    }
    corridor = entry_corridor(path.to_json()["entry_angle_deg"])
    planned = with_decisions_made(varied("moon-return", changes, path.ephemeris))
    return load_scenario(planned, {"program.name": "moon", "expect": corridor})
