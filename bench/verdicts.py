"""How often flights warn, when all is well and when it is not: `python -m bench.verdicts`."""

import argparse

import sim
from sim.campaign import Campaign, montecarlo
from sim.common.bundled import bundled_scenarios
from sim.results.campaign import WARNING
from tests.experiments.verdicts import BIASED, orbit_keeping, wide_misses

_PARTS = "bundled", "moon", "bias", "orbit"


def _warned(flown: Campaign) -> str:
    columns = [name for name in flown.names if name.startswith(WARNING)]
    kinds = "".join(f"; {it.removeprefix(WARNING)} {len(flown.texts(it))}" for it in columns)
    return f"{flown.to_json()['warned']} of {flown.cases} flights warn{kinds}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=_PARTS, default=_PARTS)
    parser.add_argument("--orbit", metavar="SCENARIO", help="in place of our own orbit-keeping")
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()
    jobs = arguments.jobs
    if "moon" in arguments.only:
        print(f"moon: {_warned(montecarlo('moon', 200, jobs=jobs))}", flush=True)
    if "bias" in arguments.only:
        flown = montecarlo("moon", 50, settings=BIASED, jobs=jobs)
        print(f"moon, with a bias of 0.5 mrad: {_warned(flown)}", flush=True)
    if "orbit" in arguments.only:
        found = wide_misses(arguments.orbit or orbit_keeping(), 20, jobs=jobs)
        print(
            f"orbit-keeping: {found.wide} of 20 flights miss by over ten times the forecast of"
            f" {found.forecast_km:.2f} km, and {found.unwarned} of those do not warn;"
            f" the most propellant used is {found.most_used:.0%}",
            flush=True,
        )
    for name in bundled_scenarios() if "bundled" in arguments.only else ():
        if not sim.load_scenario(name).program.is_apollo:  # It needs the user's copy of its rope.
            print(f"{name}, seed 0:", *sim.fly(name).warnings or ["no warning"], flush=True)


if __name__ == "__main__":
    main()
