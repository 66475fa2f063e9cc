"""What ten times the sightings, and ten times the mission's length, cost in time and memory.

    python -m bench.scaling

Each flight has a process of its own. The time is the processor's, from reading the scenario to
saving the run, after a short flight has loaded the compiled code. It exits 1 above twelve times.
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

MOST_RATIO = 12

_STARS = "Polaris", "Canopus", "Vega", "Acrux"
_KILOBYTES_IN_MAXRSS = 1 / 1024 if sys.platform == "darwin" else 1


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    """The process's peak."""
    cycles: int


def mission(days: float, sightings: int) -> dict[str, Any]:
    """Settings of `moon` for a high orbit about the Earth, with evenly spaced sightings."""
    plan = [
        {"at_d": days * (n + 0.5) / sightings, "body": "earth", "star": _STARS[n % len(_STARS)]}
        for n in range(sightings)
    ]
    orbit = {"position_km": [42_164, 0, 0], "velocity_km_s": [0, 3.0747, 0], "aim_km": "coast"}
    # Those of an injection would outgrow a linear filter in the half day between two sightings.
    errors = {"injection": {"position_km": [0.1] * 3, "velocity_m_s": [0.01] * 3}}
    return {
        "sightings": plan,
        "burns": [],
        "mission": orbit | {"arrival_d": days},
        "errors": errors,
    }


def cost(days: float, sightings: int, engine: str) -> Cost:
    import sim

    with tempfile.TemporaryDirectory() as folder:
        sim.fly("moon", engine=engine, settings=mission(0.05, 1), out=folder)
        started = time.process_time()
        result = sim.fly("moon", engine=engine, settings=mission(days, sightings))
        result.save(folder, force=True)
        seconds = time.process_time() - started
    result.check()
    if result.sightings < 0.95 * sightings:
        raise RuntimeError(f"only {result.sightings} of {sightings} sightings were taken")
    peak_kb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * _KILOBYTES_IN_MAXRSS
    return Cost(seconds, peak_kb / 1024, result.computer["cycles_executed"])


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--days", type=float, default=5, help="of the smallest flight")
    parser.add_argument("--sightings", type=int, default=100, help="of the smallest flight")
    parser.add_argument("--engine", choices=["cycle", "float"], default="cycle")
    given = parser.parse_args(arguments)
    days, sightings = given.days, given.sightings
    sizes = [(days, sightings), (days, 10 * sightings), (10 * days, sightings)]
    sizes.append((10 * days, 10 * sightings))

    print("  Days  Sightings         Cycles  Seconds  Ratio      MB  Ratio")
    costs, worst = list[Cost](), 0.0
    for size in sizes:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            costs.append(found := pool.submit(cost, *size, given.engine).result())
        ratios = found.seconds / costs[0].seconds, found.megabytes / costs[0].megabytes
        worst = max(worst, *ratios)
        print(
            f"{size[0]:6g} {size[1]:10,} {found.cycles:14,} {found.seconds:8.2f} {ratios[0]:6.1f}"
            f" {found.megabytes:7.0f} {ratios[1]:6.2f}",
            flush=True,
        )
    if worst > MOST_RATIO:
        sys.exit(f"a cost grew {worst:.1f} times, which is more than {MOST_RATIO}")


if __name__ == "__main__":
    main()
