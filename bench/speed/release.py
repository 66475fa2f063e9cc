"""This checkout beside version 0.1.0, in turns."""

import time
from pathlib import Path

from bench.speed import host
from bench.speed.flights import flight_s
from bench.speed.host import Installation
from bench.table import Table, number

_ROUNDS = 3


def beside(release: Path, cases: int = 1000) -> Table:
    theirs, ours = Installation(release), Installation()
    campaign = f"montecarlo moon --cases {cases} --jobs 1"
    first: dict[Installation, float] = {}

    def waited_s(installation: Installation) -> float:
        started_s = time.perf_counter()
        first[installation] = installation.command("run moon").seconds
        return time.perf_counter() - started_s

    # Each piece of work with its rounds. The first must meet an empty cache.
    work = {
        "`run moon`, the first time ever, by the clock on two cores": (waited_s, 1),
        "`run moon`, the first time ever": (first.__getitem__, 1),
        "`run moon`": (lambda it: it.command("run moon").seconds, _ROUNDS),
        "A flight of `moon`, in a running process": (lambda it: flight_s(it, "moon"), _ROUNDS),
        f"A campaign of {cases:,} flights of `moon`": (lambda it: it.command(campaign).seconds, 1),
        "`run low-thrust`, the first time": (lambda it: it.command("run low-thrust").seconds, 1),
        "`run low-thrust`": (lambda it: it.command("run low-thrust").seconds, _ROUNDS),
    }
    rows = []
    for name, (timed, rounds) in work.items():
        turns_s = [(timed(theirs), timed(ours)) for _ in range(rounds)]
        their_s, our_s = map(min, zip(*turns_s, strict=True))
        rows.append(
            {
                "Work": name,
                "0.1.0, s": number(their_s, 2),
                "This version, s": number(our_s, 2),
                "Times as fast": number(their_s / our_s, 1),
            }
        )
    return Table(rows, host.note())
