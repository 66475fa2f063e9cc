"""Artemis II from NASA's ephemeris, planned by `design plan` and flown on the 15-bit computer.

    python -m bench.artemis FILE [--cases 20]

It prints the manual's table. Any OEM of a flight around the Moon and back to entry will do.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from sim import design
from sim.analysis import covariance
from sim.campaign import montecarlo
from sim.design.from_file import FilePlan
from sim.orbits import find_burns, read_orbit


def plans(file: Path) -> Iterator[tuple[str, FilePlan]]:
    injection = max(find_burns(read_orbit(file)), key=lambda burn: burn.size_m_s)
    after = f"{injection.end.iso(digits=6)} TDB"
    yield "after injection to the flyby", design.plan(file, "moon", start=after)
    yield "the first state to the flyby", design.plan(file, "moon")
    yield "the first state to entry", design.plan(file, "earth")


def row(name: str, plan: FilePlan, cases: int) -> str:
    scenario = design.scenario_of(plan)
    campaign = montecarlo(scenario, cases, jobs=1)
    summary, entry = campaign.to_json(), ""
    if (wanted_deg := plan.to_json()["entry_angle_deg"]) is not None:
        worst_deg = np.max(abs(campaign.column("entry.angle_deg") - wanted_deg))
        entry = f"within {worst_deg:.2f}° of {wanted_deg:.2f}°"
    cells = (
        name,
        f"{summary['miss_km']['rms']:.2f}; {covariance(scenario).miss_km:.2f}",
        f"{summary['delta_v_m_s']['mean']:.0f}",
        entry,
        f"{summary['failed']}; {summary['computer']['alarms']:.0f}; {summary['warned']}",
    )
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file", type=Path)
    parser.add_argument("--cases", type=int, default=20)
    options = parser.parse_args()
    print("| From | RMS miss, km; forecast | Mean Δv, m/s | Entry | Failed; alarms; warned |")
    print("|---|---|---|---|---|")
    for name, plan in plans(options.file):
        print(row(name, plan, options.cases), flush=True)


if __name__ == "__main__":
    main()
