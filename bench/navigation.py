"""The campaigns of the manual's pages on navigation and on onboard decisions.

    python -m bench.navigation table
    python -m bench.navigation return --cases 100
    python -m bench.navigation bias --cases 30

`table` is Battin's Table 9.2 beside ours, both by linear covariance. The others fly on the cycle
engine. Times are processor time.
"""

import argparse
import time

import numpy as np

from sim.analysis import covariance
from sim.analysis.decisions import with_decisions_made
from sim.campaign import Campaign, montecarlo
from sim.scenario import load_scenario
from tests.experiments.lunar_return import perilune

# By R_p from 8 h on: sightings, m/s of burns, km of knowledge and km of miss.
_BOOK = {
    0.2: (115, 23.2, 1.13, 6.3),
    0.3: (77, 25.0, 1.77, 11.4),
    0.4: (55, 26.5, 1.77, 14.0),
    0.5: (40, 34.8, 1.93, 17.7),
}


def table() -> None:
    print("| R_p | Sightings | Burns, m/s | Knowledge, km | Miss, km | Our burns, h |")
    print("|---|---|---|---|---|---|")
    for r_p, book in _BOOK.items():
        plan = with_decisions_made(
            load_scenario("moon-auto", {f"decisions[{n}].r_p": r_p for n in (1, 2)})
        )
        found = covariance(plan).to_json()
        keys = {"sightings": 0, "delta_v_m_s": 1, "knowledge_km": 2, "miss_km": 1}
        cells = (
            f"{printed:.{digits}f} / {found[key]:.{digits}f}"
            for printed, (key, digits) in zip(book, keys.items(), strict=True)
        )
        hours = ", ".join(f"{burn.at_s / 3600:g}" for burn in plan.burns)
        print(f"| {r_p} | {' | '.join(cells)} | {hours} |")


def lunar_return(cases: int) -> None:
    campaign = _flown("moon-return", cases)
    _show(campaign, "perilune_km", "entry.angle_deg", "entry.vacuum_perigee_km", "miss_km")
    corridor, angles = (
        campaign.scenario.expect["entry.angle_deg"],
        campaign.column("entry.angle_deg"),
    )
    inside = sum(map(corridor.hold, angles[np.isfinite(angles)]))
    print(f"{inside} of {cases} enter between {corridor.min}° and {corridor.max}°")


def bias(cases: int) -> None:
    for states in [], ["sextant-bias"]:
        print(f"filter.states = {states}")
        settings = {"errors.sextant.bias_rad": 2e-4, "filter.states": states}
        _show(_flown("moon", cases, settings), "miss_km", "knowledge_km", "sigma_km")


def _flown(name: str, cases: int, settings: dict[str, object] | None = None) -> Campaign:
    began = time.process_time()
    measure = perilune if name == "moon-return" else None
    campaign = montecarlo(name, cases, settings=settings, measure=measure)
    summary, each_s = campaign.to_json(), (time.process_time() - began) / cases
    print(f"{name}: {cases} flights of {each_s:.2f} s, {summary['failed']} failed")
    print(f"{len(campaign.texts('first_alarm'))} raised an alarm; {summary['honesty']}")
    return campaign


def _show(campaign: Campaign, *names: str) -> None:
    for name in *names, "delta_v_m_s":
        found = campaign.statistics(name)
        figures = (f"{key} {found[key]:8.3f}" for key in ("rms", "mean", "std", "min", "max"))
        print(f"{name:24}", *figures, sep="  ", flush=True)


def main() -> None:
    campaigns = {"return": lunar_return, "bias": bias}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("study", choices=["table", *campaigns])
    parser.add_argument("--cases", type=int, default=200)
    options = parser.parse_args()
    if options.study == "table":
        table()
    else:
        campaigns[options.study](options.cases)


if __name__ == "__main__":
    main()
