"""What a file holds, found without flying it or running anything that it names."""

from sim.inspection.files import inspect, list_scenarios

__all__ = ["inspect", "list_scenarios"]
