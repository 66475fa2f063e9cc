"""Flights: a scenario flown closed loop, on either engine."""

from pathlib import Path

from sim.common.arrays import Whole
from sim.flight.building import build
from sim.flight.loop import Flight
from sim.flight.result import Result
from sim.flight.saving import reserve
from sim.scenario import ScenarioSource, Settings, load_scenario

__all__ = ["Flight", "Result", "build", "fly"]


def fly(
    scenario: ScenarioSource,
    seed: Whole = 0,
    engine: str = "cycle",
    *,
    settings: Settings | None = None,
    out: str | Path | None = None,
    force: bool = False,
) -> Result:
    """Fly a scenario to its end. A flight that fails is a result too: see `Result.check`.

    `engine` is "cycle" or "float". `settings` overrides keys: `{"computer.word_bits": 24}`.
    `out` is a folder to save the run in, and `force` lets it replace another run there.
    """
    flight = Flight(load_scenario(scenario, settings), seed, engine)
    if out is None:
        return flight.result()
    reserve(flight, Path(out), force=force)
    result = flight.result()
    result.save(out, force=force)
    return result
