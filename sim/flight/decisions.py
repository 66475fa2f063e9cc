"""The plan that a program which decides for itself came to in one flight (Battin 9.5)."""

from flightsw.downlink import Downlink
from hw_model.devices.wiring import Measurement
from sim.flight import reports
from sim.scenario import Scenario, load_scenario


def with_decisions_of(scenario: Scenario, downlink: Downlink) -> Scenario:
    """The scenario with those decisions written out as sightings and burns."""
    if not scenario.decisions:
        return scenario
    decisions = reports.messages(downlink, "decision")
    times_s = {round(each["time"]): each["time"] for each in decisions if each["sights"]}
    sightings = [
        {
            "at_s": times_s[round(each["time"])],
            "body": reports.body_name(each["body"]),
            "star": scenario.catalogue[each["target"] - 1].name,
        }
        for each in reports.sightings(downlink)
        if each["kind"] == Measurement.STAR_HORIZON and round(each["time"]) in times_s
    ]
    burns = [{"at_s": each["time"]} for each in decisions if each["burns"]]
    table = scenario.to_table()
    plan = {"sightings": table["sightings"] + sightings, "burns": table["burns"] + burns}
    return load_scenario(scenario, plan | {"decisions": []})
