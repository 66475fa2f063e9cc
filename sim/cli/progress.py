"""A bar for a flight that keeps its user waiting."""

import math
import sys
import time
from typing import TYPE_CHECKING

from sim.common.units import DAY_S

if TYPE_CHECKING:
    from sim.flight import Flight

_PATIENCE_S = 1.0
_PIECES = 500


def fly(flight: "Flight", until_s: float | None = None) -> "Flight":
    """`flight.run`, with a bar on standard error if that is a terminal and the wait is long."""
    if not sys.stderr.isatty():
        return flight.run(until_s=until_s)
    from rich import progress
    from rich.console import Console

    latest_s = flight.scenario.mission.arrival_s
    end_s = math.inf if until_s is None else until_s
    columns = progress.TextColumn("{task.description}"), progress.BarColumn()
    bar = progress.Progress(
        *columns, progress.TimeElapsedColumn(), console=Console(stderr=True), transient=True
    )
    task, started = bar.add_task("", total=latest_s), time.monotonic()
    try:
        while not flight.ended and (next_s := flight.time_s + latest_s / _PIECES) < end_s:
            flight.run(until_s=next_s)
            day = f"Day {flight.time_s / DAY_S:.1f} of at most {latest_s / DAY_S:.1f}"
            bar.update(task, completed=flight.time_s, description=day)
            if time.monotonic() - started > _PATIENCE_S:
                bar.start()
        return flight.run(until_s=until_s)
    finally:
        if bar.live.is_started:
            bar.stop()
