"""Scenarios: the one description of a mission, its hardware, its errors and its program."""

from sim.scenario.expect import Verdict, judge
from sim.scenario.faults import Fault
from sim.scenario.layers import parse_setting, parse_value
from sim.scenario.loading import (
    ScenarioSource,
    Settings,
    load_profile,
    load_scenario,
    setting_pairs,
)
from sim.scenario.plan import Burn, Sighting
from sim.scenario.schema import Scenario
from sim.scenario.statistics import Statistics

__all__ = [
    "Burn",
    "Fault",
    "Scenario",
    "ScenarioSource",
    "Settings",
    "Sighting",
    "Statistics",
    "Verdict",
    "judge",
    "load_profile",
    "load_scenario",
    "parse_setting",
    "parse_value",
    "setting_pairs",
]
