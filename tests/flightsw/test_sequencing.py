"""The jobs that fly a plan, when things go wrong or come too close together."""

import numpy as np
import pytest

import sim
from sim.scenario import load_scenario
from tests.short_flights import short_settings

HOUR_S = 3600.0
POLLUX = {"body": "earth", "star": "Pollux"}
SIGHTINGS = [(0.6, "moon", "Antares"), (2.6, "earth", "Pollux"), (3.0, "earth", "Procyon")]
SHORT = short_settings(8, SIGHTINGS, [5])


@pytest.fixture(params=["float", "cycle"])
def flight(request):
    """Makes a flight of eight hours, which aims at the end of the intended coast."""

    def make(settings=None):
        return sim.Flight(load_scenario("moon", SHORT | (settings or {})), 1, request.param)

    return make


def records(result, name):
    return [record.fields for record in result.downlink.records if record.name == name]


def alarms(result):
    return [(alarm.name, alarm.detail) for alarm in result.downlink.alarms]


def test_a_burn_is_centred_on_its_time_and_known_as_it_was_made(flight):
    result = flight({"errors.burn": {"size": 0, "direction_rad": 0}}).result()
    (applied,), (believed,) = result.burns, records(result, "burn")
    assert applied.time_s == pytest.approx(5 * HOUR_S, abs=0.05)
    assert believed["delta_v"] == pytest.approx(applied.delta_v_m_s, abs=1e-3)
    assert alarms(result) == []


def test_a_wild_sighting_is_refused_and_reported(flight):
    flown = flight()
    flown.schedule(2.5 * HOUR_S, lambda it: setattr(it.devices.sextant, "bias_rad", 0.05))
    flown.schedule(2.7 * HOUR_S, lambda it: setattr(it.devices.sextant, "bias_rad", 0.0))
    result = flown.result()
    assert [each["accepted"] for each in records(result, "sighting")] == [True, False, True]
    assert records(result, "sighting")[1]["residual"] == pytest.approx(0.05, abs=0.005)
    assert alarms(result) == [("sighting_refused", 2)]


def test_sightings_that_cannot_be_seen_are_reported_and_the_flight_goes_on(flight):
    result = flight({"sextant.max_angle_deg": 1}).result()
    assert alarms(result) == [("sighting_lost", number) for number in (1, 2, 3)]
    assert (result.failure, result.sightings) == (None, 0)


def test_events_at_one_time_take_turns(flight):
    result = flight({"sightings": [{"at_h": 5} | POLLUX] * 3}).result()
    assert (result.sightings, alarms(result)) == (3, [])
    assert 0 < result.burns[0].time_s - 5 * HOUR_S < 60


def test_a_plan_may_be_empty(flight):
    result = flight({"sightings": [], "burns": [], "errors.scale": 0}).result()
    assert result.knowledge_km < 0.2
    assert alarms(result) == []


def test_restarts_repeat_no_sighting_and_no_burn(flight):
    calm, flown = flight().result(), flight()
    half_s = records(calm, "burn")[0]["duration"] / 2
    around_sighting = 2.6 * HOUR_S + np.array([-0.1, -0.03, 0.05, 0.11, 1.5, 4.0, 8.0])
    around_burn = 5 * HOUR_S + np.array([-half_s - 0.95, -half_s - 0.5, 0, half_s + 0.3])
    times_s = [*around_sighting, *around_burn]
    for time_s in times_s:
        flown.schedule(time_s, lambda it: it.board.restart())
    result = flown.result()
    assert result.computer["restarts"] >= 6
    assert (len(records(result, "sighting")), result.sightings, len(result.burns)) == (3, 3, 1)
    assert result.sigma_km == pytest.approx(calm.sigma_km, rel=1e-3)
    assert result.miss_km == pytest.approx(calm.miss_km, abs=0.1)
