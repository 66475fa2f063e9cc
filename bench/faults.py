"""What restarts, flipped bits and a wrong star do to a mission: `python -m bench.faults`."""

import argparse
import time
from collections import Counter

from sim import Scenario, load_scenario
from tests.experiments.faults import (
    CLASSES,
    HARM_KM,
    Trunk,
    bit_flips,
    restarts,
    wrong_stars,
)


def _show_restarts(scenario: Scenario, cases: int) -> None:
    trunk = Trunk(scenario)
    print(f"{'A restart':24} cases  struck  repeats  lost sightings  arrival moved at most")
    for when, count in (
        ("awake", cases),
        ("in a filter update", cases // 5),
        ("in a burn", cases // 5),
    ):
        found = list(restarts(trunk, when, count))
        struck, repeats = sum(it.restarts for it in found), sum(it.repeated for it in found)
        lost = sum(it.lost_sightings for it in found)
        most_km = max((it.moved_km for it in found if not it.lost_sightings), default=0)
        print(f"{when:24}{count:6}{struck:8}{repeats:9}{lost:16}  {most_km:.3f} km", flush=True)


def _show_flips(scenario: Scenario, cases: int) -> None:
    plain = Trunk(scenario)
    twice = Trunk(load_scenario(scenario, {"program.settings.runs_twice": True}))
    print(f"{'A flipped bit':24}" + "".join(f"{name:>16}" for name in CLASSES))
    for label, trunk, when in (
        ("in standby", plain, "in standby"),
        ("awake", plain, "awake"),
        ("awake, with runs_twice", twice, "awake"),
    ):
        found = list(bit_flips(trunk, when, cases))
        counts = Counter(each.outcome for each in found)
        print(f"{label:24}" + "".join(f"{counts[name]:16}" for name in CLASSES))
        for each in found:
            if each.moved_km >= HARM_KM:
                print(f"  {each.outcome}, {each.moved_km:.4g} km: {each.effect} at {each.time_s} s")
        print(end="", flush=True)


def _show_stars(scenario: Scenario, cases: int) -> None:
    seeds = max(1, cases // 4)
    calm_km, faulted_km = wrong_stars(scenario, seeds, "cycle")
    print(f"One wrong star, {seeds} seeds: the RMS miss goes from {calm_km:.2f} km", end=" ")
    print(f"to {faulted_km:.2f} km, by {faulted_km / calm_km - 1:+.1%}")


def main() -> None:
    parts = {"restarts": _show_restarts, "flips": _show_flips, "stars": _show_stars}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    parser.add_argument("--cases", type=int, default=500)
    parser.add_argument("--scenario", default="moon")
    arguments = parser.parse_args()
    for name, show in parts.items():
        if arguments.only in (None, name):
            started = time.process_time()
            show(load_scenario(arguments.scenario), arguments.cases)
            print(f"({time.process_time() - started:.0f} s of CPU)\n")


if __name__ == "__main__":
    main()
