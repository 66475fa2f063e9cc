"""The ground's work before a flight: choosing the program, and preparing what it is loaded with.

The modules of this package see only an `AssumedScenario`.
"""

from flightsw.language import Load
from sim.ground.loading import make_load
from sim.scenario import Scenario

__all__ = ["load"]


def load(scenario: Scenario) -> Load:
    """The scenario's flight program, with its settings, its formats and the tables that it names.

    It is the same for every seed. If the scenario names a Python file, this runs that file.
    """
    return make_load(scenario.as_assumed())
