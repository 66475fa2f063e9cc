"""Run a bare rope, with a display and keyboard for its only devices."""

from sim.console.execution import Execution, execute

__all__ = ["Execution", "execute"]
