"""The plan that a program which decides for itself comes to (Battin 9.5)."""

from hw_model.devices.wiring import Measurement
from sim.scenario import Scenario, ScenarioSource, load_scenario


def with_decisions_made(scenario: ScenarioSource) -> Scenario:
    """The scenario with its `decisions` written out as sightings and burns.

    They are those of a flight without errors on the float engine. The rules weigh mean squares, not
    one flight's errors, so other flights choose the same, or nearly.
    """
    scenario = load_scenario(scenario)
    if not scenario.decisions:
        return scenario
    from sim.flight import fly, reports  # Far slower to import than an analysis is to run.

    result = fly(scenario, engine="float", settings={"errors.scale": 0, "faults": []})
    if result.failure:  # Falling short of [expect] still leaves a plan.
        result.check()
    decisions = reports.messages(result.downlink, "decision")
    times_s = {round(each["time"]): each["time"] for each in decisions if each["sights"]}
    sightings = [
        {
            "at_s": times_s[round(each["time"])],
            "body": reports.body_name(each["body"]),
            "star": scenario.catalogue[each["target"] - 1].name,
        }
        for each in reports.sightings(result.downlink)
        if each["kind"] == Measurement.STAR_HORIZON and round(each["time"]) in times_s
    ]
    burns = [{"at_s": each["time"]} for each in decisions if each["burns"]]
    table = scenario.to_table()
    plan = {"sightings": table["sightings"] + sightings, "burns": table["burns"] + burns}
    return load_scenario(scenario, plan | {"decisions": []})
