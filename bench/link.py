"""`serve` with `board` beside `run`, as commands, over TCP and over a pseudo-terminal.

    python -m bench.link
    python -m bench.link moon --set thrusters.force_n=2000

The arguments are those of `run`. Each figure is the best of several rounds. Two processes take
turns, so the wall clock is what counts, and it needs a quiet machine. POSIX only.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

_COMMAND = [sys.executable, "-c", "from sim.cli import main; main()"]


class Times(NamedTuple):
    commands_s: float
    processor_s: float
    flight_s: float


def _start(*arguments: str, **options: Any) -> "subprocess.Popen[str]":
    command = [*_COMMAND, *arguments, "--json"]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options)


def _processor_s() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _processes(way: str, flight: Sequence[str], folder: str) -> list["subprocess.Popen[str]"]:
    if way == "run":
        return [_start("run", *flight)]
    place = ("--port", "0") if way == "TCP" else ("--pty", str(Path(folder, "tty")))
    server = _start("serve", *flight, *place, stderr=subprocess.PIPE)
    assert server.stderr is not None
    for line in server.stderr:
        if line.startswith("Waiting"):
            flag = "--connect" if way == "TCP" else "--serial"
            return [server, _start("board", flag, line.partition(" on ")[2].strip())]
        sys.stderr.write(line)
    return [server]


def fly(way: str, flight: Sequence[str]) -> tuple[Times, list[dict[str, Any]]]:
    """The times, and what each command printed. The board starts once the server is waiting."""
    started, processor_s = time.perf_counter(), _processor_s()
    with tempfile.TemporaryDirectory() as folder:
        processes = _processes(way, flight, folder)
        printed = [process.communicate()[0] for process in processes]
    if any(process.returncode for process in processes):
        sys.exit(f"the flight failed ({way})")
    spent = time.perf_counter() - started, _processor_s() - processor_s
    results = [json.loads(text) for text in printed]
    return Times(*spent, results[0].pop("seconds")), results


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--rounds", type=int, default=3)
    given, flight = parser.parse_known_args(arguments)
    if given.rounds < 1:
        parser.error("a measurement needs at least one round")
    rounds: dict[str, list[Times]] = {"run": [], "TCP": [], "pseudo-terminal": []}
    expected = None
    for _ in range(given.rounds):
        for way, times in rounds.items():
            spent, results = fly(way, flight or ["moon"])
            times.append(spent)
            if results[0] != (expected := expected or results[0]):
                sys.exit(f"the result differs from that of run ({way})")
    print(f"The same result every way, in {results[1]['round_trips']:,} round trips")
    print(f"{'':16}{'commands':>18}{'processor':>18}{'the flight alone':>18}")
    best = {way: list(map(min, zip(*times, strict=True))) for way, times in rounds.items()}
    for way, figures in best.items():
        pairs = zip(figures, best["run"], strict=True)
        print(
            f"{way:16}" + "".join(f"{ours:9.2f} s {ours / alone:4.1f} ×" for ours, alone in pairs)
        )


if __name__ == "__main__":
    main()
