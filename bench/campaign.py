"""Campaigns of `moon` on the cycle engine: their figures, speed and memory.

    python -m bench.campaign                      # all three, about 3,600 flights
    python -m bench.campaign figures --cases 100

figures   1,000 flights on two jobs, beside the linear analysis, and how long they take
speed     200 flights on one job and on two, beside a plain loop in a pool of two processes
memory    the command's processes together, at 2,000 cases and at a tenth of that

Times are the wall's, of the whole command, so they need a quiet machine.
"""

import argparse
import contextlib
import json
import multiprocessing
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

import psutil

import sim

# An independent linear covariance analysis of the same inputs, in float64 on DE421.
LINEAR = {
    "burn 1, m/s": 12.78,
    "burn 2, m/s": 3.36,
    "burn 3, m/s": 2.08,
    "burn 4, m/s": 14.73,
    "knowledge, km": 2.74,
    "miss, km": 10.18,
}


class Measured(NamedTuple):
    summary: dict[str, Any]
    seconds: float
    own_mb: float
    """The peak of the process that keeps the rows."""
    total_mb: float
    """The peaks of all the processes, added."""


def command(cases: int, jobs: int) -> Measured:
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as output:
        words = f"montecarlo moon --json --cases {cases} --jobs {jobs} --out".split()
        main = [sys.executable, "-c", "from sim.cli import main; main()"]
        started = time.perf_counter()
        process = psutil.Popen([*main, *words, folder], stdout=output)
        peaks: dict[int, int] = {}
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                for each in process, *process.children():
                    peaks[each.pid] = max(peaks.get(each.pid, 0), each.memory_info().rss)
            time.sleep(0.1)
        seconds = time.perf_counter() - started
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, words)
        output.seek(0)
        megabytes = peaks[process.pid] / 2**20, sum(peaks.values()) / 2**20
        return Measured(json.load(output), seconds, *megabytes)


def figures(cases: int = 1000) -> None:
    summary, seconds, *_ = command(cases, 2)
    flown = [*summary["burns_m_s"], summary["knowledge_km"]["rms"], summary["miss_km"]["rms"]]
    print(f"{cases:,} flights on two jobs in {seconds:.1f} s")
    print(f"  {'RMS':14}{'flown':>8}{'linear':>8}")
    for (name, linear), rms in zip(LINEAR.items(), flown, strict=True):
        print(f"  {name:14}{rms:8.2f}{linear:8.2f}{rms / linear - 1:+8.1%}")
    miss, honesty = summary["miss_km"], summary["honesty"]
    print(f"  miss: median {miss['median']:.1f} km, 99 % {miss['p99']:.1f} km")
    ratios = (f"{test} {honesty[test]['ratio']:.3f} σ" for test in ("arrival", "residuals"))
    print(f"  the filter is {honesty['verdict']}: {', '.join(ratios)}")


def speed(cases: int = 200) -> None:
    one, two = command(cases, 1), command(cases, 2)
    assert one.summary | {"seconds": 0} == two.summary | {"seconds": 0}
    started = time.perf_counter()
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        misses_km = list(pool.map(_miss_km, range(cases)))
    pool_s = time.perf_counter() - started
    assert max(misses_km) == two.summary["miss_km"]["max"]
    print(f"{cases:,} flights")
    print(f"  one job      {one.seconds:7.1f} s")
    print(f"  two jobs     {two.seconds:7.1f} s, {one.seconds / two.seconds:.2f} times as fast")
    print(f"  a pool of two{pool_s:7.1f} s, saving nothing")


def _miss_km(seed: int) -> float:
    return sim.fly("moon", seed).miss_km or 0.0


def memory(cases: int = 2000) -> None:
    sizes = max(2, cases // 10), cases
    few, many = (command(size, 2) for size in sizes)
    print("Peak memory on two jobs")
    for size, each in zip(sizes, (few, many), strict=True):
        print(f"  {size:6,} cases {each.total_mb:6.0f} MB, {each.own_mb:.0f} MB of it the parent's")
    growths = many.total_mb / few.total_mb - 1, many.own_mb / few.own_mb - 1
    print("  growth {:+.1%} in all, {:+.1%} in the parent".format(*growths))


def main(arguments: Sequence[str] | None = None) -> None:
    parts = {"figures": figures, "speed": speed, "memory": memory}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("part", nargs="?", choices=parts, help="only this one")
    parser.add_argument("--cases", type=int, metavar="N", help="in place of each part's own number")
    given = parser.parse_args(arguments)
    if given.cases is not None and given.cases < 2:
        parser.error("a measurement needs at least two cases")
    sim.fly("moon")  # Any compiling is done before the clock starts.
    for name in [given.part] if given.part else parts:
        parts[name](*[given.cases] if given.cases else [])


if __name__ == "__main__":
    main()
