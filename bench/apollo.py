"""Apollo 11's rope beside our own program, on the scenario `apollo`.

    python -m bench.apollo --rope Comanche055.bin
    python -m bench.apollo cycles speed

With no study named it makes all but `awake`, which flies once without skipping idle time. The rope
may also be in the folder that MIDCOURSE_ROPES names. Times are processor time.
"""

import argparse
import math
import os
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import sim
from hw_model.errors import InputError
from sim.campaign import Campaign, montecarlo
from sim.studies import timing
from sim.truth import body

Settings = dict[str, Any]
_OURS: Settings = {"program.name": "moon"}
_GEOMETRIC: Settings = {"sextant.aberration": False, "sextant.light_time": False}
_FORCES_OF_MOON: Settings = {
    "forces.zonals.earth": 2,
    **{f"forces.mu_km3_s2.{name}": body(name).mu_km3_s2 for name in ("earth", "moon", "sun")},
}
_SKIES: dict[str, Settings] = {
    "as bundled": {},
    "no aberration": {"sextant.aberration": False},
    "neither aberration nor light time": _GEOMETRIC,
    "the forces of `moon`": _FORCES_OF_MOON,
    "those, and neither aberration nor light time": _FORCES_OF_MOON | _GEOMETRIC,
}


class _Cycles(NamedTuple):
    steps: float
    step: float
    mark: float
    tasks: float
    executed: float


def accuracy(rope: Settings, cases: int) -> None:
    theirs, ours = (montecarlo("apollo", cases, settings=each) for each in (rope, _OURS))
    unmarked = montecarlo("apollo", cases, settings=rope | {"sightings": []})
    print(f"Over {cases} seeds:\n| | RMS error, km | σ, km | Failed | Alarms | Restarts |")
    for name, campaign in ("Comanche055", theirs), ("Ours", ours), ("No marks", unmarked):
        errors = (f"{_rms(campaign, key):,.1f}" for key in ("knowledge_km", "sigma_km"))
        mishaps = (
            int(np.nansum(campaign.column(f"computer.{it}"))) for it in ("alarms", "restarts")
        )
        print(
            "|", " | ".join(map(str, (name, *errors, campaign.to_json()["failed"], *mishaps))), "|"
        )
    # The seeds are the same, so the difference is known better than either figure.
    squares = ours.column("knowledge_km") ** 2 - theirs.column("knowledge_km") ** 2
    both_km = _rms(ours, "knowledge_km") + _rms(theirs, "knowledge_km")
    spread_km = squares.std(ddof=1) / math.sqrt(cases) / both_km
    print(f"Ours less the rope's: {squares.mean() / both_km:+.1f} ± {spread_km:.1f} km")


def sky(rope: Settings, cases: int) -> None:
    print("The rope's error with no random errors, in a truth with:")
    for name, changes in _SKIES.items():
        result = sim.fly("apollo", settings=rope | changes | {"errors.scale": 0})
        print(f"  {name}: {result.knowledge_km:.1f} km")


def cycles(rope: Settings, cases: int) -> None:
    theirs = _counted(rope, "TIMESTEP", ["POINTAXS", "INCORP1", "INCORP2"], within="INTEGRV")
    ours = _counted(_OURS, "coast_step", ["use_reading"])
    print("Seed 0:\n| | Comanche055 | Ours | Ratio |")
    parts = "of a step", "of a mark", "of all tasks", "executed"
    names = "Coast steps", *(f"Cycles {part}" for part in parts)
    for name, one, other in zip(names, theirs, ours, strict=True):
        print(f"| {name} | {one:,.0f} | {other:,.0f} | {other / one:.2f} |")


def _counted(settings: Settings, step: str, mark: list[str], within: str = "") -> _Cycles:
    """A mark is the routines `mark` with all that they call, but for the coast `within` them."""
    summary = timing("apollo", settings=settings, intervals=1).to_json()
    rows = {row["routine"]: row for row in summary["routines"]}
    marking = sum(rows[name]["total_cycles"] / rows[name]["calls"] for name in mark)
    if within:
        marking -= rows[within]["total_cycles"] / rows[mark[0]]["calls"]
    steps, totals = rows[step]["calls"], (summary["cycles"]["tasks"], summary["cycles_executed"])
    return _Cycles(steps, rows[step]["total_cycles"] / steps, marking, *totals)


def speed(rope: Settings, cases: int) -> None:
    times_s: dict[str, list[float]] = {"Comanche055": [], "ours": []}
    for seed in range(8):
        for name, settings in zip(times_s, (rope, _OURS), strict=True):
            began = time.process_time()
            sim.fly("apollo", seed, settings=settings)
            times_s[name].append(time.process_time() - began)
    for name, (_, *warm_s) in times_s.items():
        print(
            f"A warm flight of {name}: median {np.median(warm_s):.2f} s, best {min(warm_s):.2f} s"
        )


def awake(rope: Settings, cases: int) -> None:
    skipped, whole = (
        sim.fly("apollo", settings=rope | {"program.standby": skips}) for skips in (True, False)
    )
    apart_m = 1000 * math.dist(*(each.history.position_error_km[-1] for each in (skipped, whole)))
    executed, alarms = whole.computer["cycles_executed"], len(whole.computer["alarms"])
    print(f"Without skipping: {executed:,} cycles in {whole.seconds:.0f} s of the wall clock")
    print(f"{alarms} alarms, and the last estimate is {apart_m:.0f} m from that with skipping")


def _rms(campaign: Campaign, name: str) -> float:
    return float(np.sqrt(np.nanmean(campaign.column(name) ** 2)))


def main() -> None:
    studies = {each.__name__: each for each in (accuracy, sky, cycles, speed, awake)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("studies", nargs="*", metavar="STUDY", help=", ".join(studies))
    parser.add_argument("--rope", default=Path(os.getenv("MIDCOURSE_ROPES", ""), "Comanche055.bin"))
    parser.add_argument("--cases", type=int, default=100)
    options = parser.parse_args()
    if unknown := set(options.studies) - set(studies):
        parser.error(f"no study {min(unknown)}; choose from {', '.join(studies)}")
    try:
        for name in options.studies or list(studies)[:-1]:
            studies[name]({"program.rope": str(options.rope)}, options.cases)
            print(flush=True)
    except InputError as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
