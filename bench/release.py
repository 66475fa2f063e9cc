"""This checkout beside another version of midcourse, in turns, by processor time.

    python -m bench.release OTHER/.venv/bin/python
    python -m bench.release OTHER/.venv/bin/python --only flight command

The argument is a Python that has the other version installed.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Mapping

_WARM_FLIGHTS = """
import time, sim
scenario = sim.load_scenario({name!r})
for _ in range({unmeasured}):
    sim.fly(scenario)
started = time.process_time()
for seed in range({flights}):
    sim.fly(scenario, seed).check()
print((time.process_time() - started) / {flights})
"""
_COMMAND = "-c", "from sim.cli import main; main()"

WORK = {
    "flight": ("-c", _WARM_FLIGHTS.format(name="moon", unmeasured=1, flights=5)),
    "command": (*_COMMAND, "run", "moon"),
    "campaign": (*_COMMAND, "montecarlo", "moon", "--cases", "1000", "--jobs", "1"),
    "low-thrust": (*_COMMAND, "run", "low-thrust"),
    "first": (*_COMMAND, "run", "moon"),
}
_SHORT = "flight", "command"
"""These get the best of several rounds."""


def _seconds(python: str, work: str, environment: Mapping[str, str]) -> float:
    def children_s() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    # In a folder of its own, where neither version can import the other.
    with tempfile.TemporaryDirectory() as folder:
        cache = {"MIDCOURSE_CACHE": folder} if work == "first" else {}
        before_s = children_s()
        done = subprocess.run(
            [python, *WORK[work]],
            cwd=folder,
            env={**environment, **cache},
            capture_output=True,
            text=True,
            check=True,
        )
    return float(done.stdout) if work == "flight" else children_s() - before_s


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("python")
    parser.add_argument("--only", nargs="+", choices=WORK, default=WORK)
    parser.add_argument("--rounds", type=int, default=3)
    given = parser.parse_args()

    pythons = os.path.abspath(given.python), sys.executable  # noqa: PTH100
    environment = {key: it for key, it in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    for python in pythons:
        _seconds(python, "command", environment)
    print(f"{'':12}{'other, s':>10}{'this, s':>10}{'times as fast':>15}")
    for work in given.only:
        rounds = range(given.rounds if work in _SHORT else 1)
        times_s = [[_seconds(python, work, environment) for python in pythons] for _ in rounds]
        other_s, this_s = map(min, zip(*times_s, strict=True))
        print(f"{work:12}{other_s:10.3f}{this_s:10.3f}{other_s / this_s:15.2f}", flush=True)


if __name__ == "__main__":
    main()
