"""The figures of the manual's page on flights to the planets.

    python -m bench.planets table
    python -m bench.planets flights --cases 200
    python -m bench.planets estimators --cases 200
    python -m bench.planets speed

`table` is Battin's Tables 8.1 to 8.4 beside ours, by linear covariance. `flights` flies each seed
at 15 bits and on the float engine, and `estimators` on the float engine. Times are processor time.
"""

import argparse
import math
import statistics
import time

import numpy as np

import sim
from sim.analysis import covariance
from sim.campaign import Campaign, montecarlo
from sim.design.fixes import BURN_DELAY_S, with_fixes
from sim.scenario import load_scenario

MISSIONS = ("mars-1", "mars-2", "venus-1", "venus-2", "mars")
ESTIMATORS = ("two-fixes", "unbiased", "biased", "recursive")
_YEAR_S = 365.25 * 86400

# The years of the fixes, and the m/s of burns and km of miss that the book prints.
_BOOK = {
    ("mars-1", "variable"): ((0.001, 0.425, 0.775, 0.844), 50.9, 66),
    ("mars-1", "fixed"): ((0.004, 0.300, 0.775, 0.843), 98.2, 98),
    ("mars-2", "variable"): ((0.002, 0.025, 0.400, 0.496), 56.8, 98),
    ("venus-1", "variable"): ((0.002, 0.200, 0.400, 0.447), 70.1, 71),
    ("venus-2", "variable"): ((0.003, 0.175, 0.250, 0.293), 39.0, 101),
    ("venus-2", "fixed"): ((0.004, 0.100, 0.225, 0.294), 72.8, 98),
}


def table(_: argparse.Namespace) -> None:
    _heading("Flight, arrival", "Fixes at, years", "Book", *ESTIMATORS)
    for (name, arrival), (years, *printed) in _BOOK.items():
        plan = load_scenario(name, {"guidance.arrival": arrival})
        if arrival == "fixed":
            fixes_s = [year * _YEAR_S for year in years]
            plan = with_fixes(plan, fixes_s, [at_s + BURN_DELAY_S for at_s in fixes_s])
        found = [covariance(plan, {"filter.estimator": each}) for each in ESTIMATORS]
        pairs = [printed, *((each.delta_v_m_s, each.miss_km) for each in found)]
        cells = (f"{fuel:.1f}, {miss:.0f}" for fuel, miss in pairs)
        _row(f"`{name}`, {arrival}", ", ".join(map(str, years)), *cells)
    _heading("First burn", *MISSIONS[:4])
    for arrival in "fixed", "variable":
        found = [covariance(name, {"guidance.arrival": arrival}) for name in MISSIONS[:4]]
        _row(arrival, *(f"{each.burns_m_s[0]:.1f}" for each in found))


def flights(options: argparse.Namespace) -> None:
    figures = "Miss, km: 15 bits, float, `covariance`", "Burns, m/s", "Arrival, s"
    _heading("Flight", "Seeds", *figures, "Failed, overflows, late")
    for name in options.missions or MISSIONS:
        flown, linear = montecarlo(name, options.cases, against_float=True), covariance(name)
        misses_km = _rms(flown, "miss_km"), _rms(flown, "float_miss_km"), linear.miss_km
        troubles = (
            flown.column(f"computer.{key}").sum() for key in ("overflows", "deadline_misses")
        )
        _row(
            f"`{name}`",
            options.cases,
            ", ".join(f"{miss_km:.1f}" for miss_km in misses_km),
            f"{_fuel_m_s(flown):.1f}, {linear.delta_v_m_s:.1f}",
            f"{_rms(flown, 'arrival_error_s'):,.0f}, {linear.arrival_time_s:,.0f}",
            ", ".join(f"{count:.0f}" for count in (len(flown.texts("failure")), *troubles)),
        )


def estimators(options: argparse.Namespace) -> None:
    _heading("Miss, km: flown, `covariance`", *ESTIMATORS)
    for name in options.missions or ("mars-1", "venus-2"):
        cells = []
        for each in ESTIMATORS:
            settings = {"filter.estimator": each}
            flown = montecarlo(name, options.cases, engine="float", settings=settings)
            cells.append(f"{_rms(flown, 'miss_km'):.1f}, {covariance(name, settings).miss_km:.1f}")
        _row(f"`{name}`", *cells)


def speed(options: argparse.Namespace) -> None:
    """After a first flight, which compiles the program."""
    for name in options.missions or ("mars-1", "mars"):
        for engine in "cycle", "float":
            seconds = []
            for seed in range(6):
                began = time.process_time()
                result = sim.Flight(name, seed, engine).result()
                seconds.append(time.process_time() - began)
            millions = result.computer["cycles_executed"] / 1e6
            warm_s = statistics.median(seconds[1:])
            print(f"{name}, {engine}: {warm_s:.2f} s for {millions:.0f} million cycles", flush=True)


def _rms(campaign: Campaign, column: str) -> float:
    return float(campaign.statistics(column)["rms"])


def _fuel_m_s(campaign: Campaign) -> float:
    """The sum of the burns' RMS sizes, as the book and `covariance` count it."""
    sizes = (campaign.column(f"burns.{n}.size_m_s") for n in range(len(campaign.scenario.burns)))
    return sum(math.sqrt(np.nanmean(each**2)) for each in sizes)


def _heading(*cells: str) -> None:
    _row(*cells)
    print("|" + "---|" * len(cells))


def _row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def main() -> None:
    studies = {study.__name__: study for study in (table, flights, estimators, speed)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("study", choices=studies)
    parser.add_argument("missions", nargs="*", help="by default, those of the manual")
    parser.add_argument("--cases", type=int, default=200)
    options = parser.parse_args()
    studies[options.study](options)


if __name__ == "__main__":
    main()
