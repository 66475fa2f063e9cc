"""The world around the computer: truth, scenarios, the run loop and studies."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sim.flight import Flight, Result, build, fly
    from sim.scenario import Scenario, load_scenario

__all__ = ["Flight", "Result", "Scenario", "build", "fly", "load_scenario"]


def __getattr__(name: str) -> Any:
    """Import on first use, so that the command's help answers at once."""
    if name not in __all__:
        raise AttributeError(f"module 'sim' has no attribute '{name}'")
    home = "sim.scenario" if name in ("Scenario", "load_scenario") else "sim.flight"
    return getattr(importlib.import_module(home), name)
