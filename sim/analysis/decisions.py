"""The plan that a program which decides for itself comes to (Battin 9.5)."""

from sim.scenario import Scenario, ScenarioSource, load_scenario


def with_decisions_made(scenario: ScenarioSource) -> Scenario:
    """The scenario with its `decisions` written out as sightings and burns.

    They are those of a flight without errors on the float engine. The rules weigh mean squares, not
    one flight's errors, so other flights choose the same, or nearly.
    """
    scenario = load_scenario(scenario)
    if not scenario.decisions:
        return scenario
    from sim.flight import fly  # Far slower to import than an analysis is to run.
    from sim.flight.decisions import with_decisions_of

    result = fly(scenario, engine="float", settings={"errors.scale": 0, "faults": []})
    if result.failure:  # Falling short of [expect] still leaves a plan.
        result.check()
    return with_decisions_of(scenario, result.downlink)
