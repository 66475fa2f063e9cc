"""Every measurement of Battin 7.2 in the flight program, against the sextant's true geometry."""

import functools

import numpy as np
import pytest

import sim
from flightsw.floating import FloatEngine
from flightsw.navigation.bodies import ORIGIN
from flightsw.navigation.encke import coast
from flightsw.navigation.filter import start_estimate
from flightsw.navigation.measurements import expect, expected
from flightsw.navigation.state import position_from, velocity_from
from flightsw.sequencing.sighting import SIGHTINGS
from hw_model.devices.sky import Optics, true_value
from hw_model.devices.wiring import Body, Measurement
from sim import ground, truth
from sim.flight.world import TrueWorld
from sim.scenario import load_scenario

PLAN = [
    {"at_h": 0.5, "kind": "diameter", "body": "earth"},
    {"at_h": 0.8, "kind": "star-landmark", "body": "earth", "landmark": "Peak", "star": "Deneb"},
    {"at_h": 1.0, "kind": "range", "body": "earth"},
    {"at_h": 1.2, "kind": "range-rate", "body": "earth"},
    {"at_h": 1.52, "kind": "occultation", "body": "earth", "star": "Hamal"},
    {"at_h": 2.0, "kind": "star-far-horizon", "body": "earth", "star": "Aldebaran"},
    {"at_h": 2.3, "kind": "body-body", "body": "earth", "other": "sun"},
    {"at_h": 2.6, "kind": "star-horizon", "body": "earth", "star": "Pollux"},
    {"at_h": 2.9, "kind": "star-body", "body": "moon", "star": "Antares"},
    {"at_h": 3.2, "kind": "body-body", "body": "moon", "other": "earth"},
    {"at_h": 3.5, "kind": "range-rate", "body": "moon"},
]
SETTINGS = {
    "sightings": PLAN,
    "burns": [],
    "mission.arrival_h": 4,
    "mission.aim_km": "coast",
    "landmarks": {"Peak": {"body": "earth", "latitude_deg": -20, "longitude_deg": -170}},
    "errors.sextant": {"angle_rad": 5e-5, "horizon_km": {"earth": 1.6, "moon": 0.8}}
    | {"range_m": 300, "range_rate_m_s": 0.1},
}
ALL_STATES = {"filter.states": ["sextant-bias", "clock"]}
each_sighting = pytest.mark.parametrize(
    "index", range(len(PLAN)), ids=[f"{each['kind']} {each['body']}" for each in PLAN]
)


def true_reading(scenario, propagator, sighting, state_m, time_s):
    world = TrueWorld(scenario, propagator, state_m / 1e3)
    world.now = world.now._replace(time_s=time_s)
    keys = scenario.sextant
    optics = Optics(
        keys.aberration, keys.light_time, keys.earth_ellipsoid, 1e3 * keys.horizon_height_km
    )
    body, target = optics.to_body(world, Body[sighting.body.upper()], time_s), None
    if sighting.landmark:
        body = body.to_landmark(world.landmark(body.body, 1, time_s))
    if sighting.star:
        target = optics.to_star(world, np.array(truth.star(sighting.star).direction), time_s)
    if sighting.other:
        target = optics.to_body(world, Body[sighting.other.upper()], time_s)
    kind = Measurement.STAR_HORIZON if sighting.kind == "occultation" else sighting.measurement
    return true_value(kind, body, target)


@each_sighting
def test_value_and_sensitivities_match_the_true_geometry(index):
    scenario = load_scenario("moon", SETTINGS | ALL_STATES)
    load, sighting = ground.load(scenario), scenario.sightings[index]
    engine, row, time_s = FloatEngine(load), load.rows(SIGHTINGS)[index], sighting.at_s
    engine.call(start_estimate)
    engine.call(coast, time_s)
    engine.call(expect, row.kind, row.body, row.target, row.landmark)
    onboard = engine.record(expected)
    state_m = np.concatenate([engine.call(at, ORIGIN) for at in (position_from, velocity_from)])

    propagator = truth.Propagator(scenario.force_model, scenario.ephemeris())
    reading = functools.partial(true_reading, scenario, propagator, sighting)
    assert onboard.value == pytest.approx(reading(state_m, time_s), rel=1e-6, abs=1e-7)

    steps = np.diag([100.0] * 3 + [1.0] * 3)
    differences = [reading(state_m + by, time_s) - reading(state_m - by, time_s) for by in steps]
    slopes = differences / (2 * steps.diagonal())
    assert np.linalg.norm(onboard.by_position - slopes[:3]) < 1e-5 * np.linalg.norm(slopes[:3])
    assert onboard.by_velocity == pytest.approx(slopes[3:], abs=1e-6)

    before, after = (
        reading(propagator.propagate(state_m / 1e3, time_s, at_s).state * 1e3, at_s)
        for at_s in (time_s - 0.5, time_s + 0.5)
    )
    assert onboard.rate == pytest.approx(after - before, rel=1e-4)


@pytest.mark.parametrize(
    ("optics", "within_rad"),
    [
        ({"aberration": True}, 2e-8),
        ({"light_time": True}, 2e-8),
        ({"aberration": True, "light_time": True}, 2e-8),
        ({"horizon_height_km": 28}, 2e-8),
        ({"earth_ellipsoid": True}, 3e-6),  # The square of the flattening is left out.
    ],
)
def test_the_program_allows_for_the_optics_that_it_is_told_of(optics, within_rad):
    angles = [each for each in PLAN if each["kind"] not in ("range", "range-rate", "star-landmark")]
    plain = load_scenario("moon", SETTINGS | {"sightings": angles})
    scenario = load_scenario(plain, {"sextant": optics})
    load, effects = ground.load(scenario), []
    engine = FloatEngine(load)
    engine.call(start_estimate)
    for sighting, row in zip(scenario.sightings, load.rows(SIGHTINGS), strict=True):
        engine.call(coast, sighting.at_s)
        engine.call(expect, row.kind, row.body, row.target, row.landmark)
        state_m = np.concatenate([engine.call(at, ORIGIN) for at in (position_from, velocity_from)])
        seen, geometric = (
            true_reading(each, each.propagator(), sighting, state_m, sighting.at_s)
            for each in (scenario, plain)
        )
        assert engine.record(expected).value == pytest.approx(seen, abs=within_rad), sighting
        effects.append(abs(seen - geometric))
    assert max(effects) > 30 * within_rad


@functools.cache
def flown(engine, all_states=False):
    errors = {"errors.sextant.bias_rad": 2e-4, "errors.clock": {"offset_s": 2, "drift": 1e-4}}
    settings = SETTINGS | ALL_STATES | errors if all_states else SETTINGS
    result = sim.fly("moon", 1, engine, settings=settings)
    return result, [each.fields for each in result.downlink.records if each.name == "sighting"]


@each_sighting
@pytest.mark.parametrize("all_states", [False, True])
def test_the_computer_uses_it_as_the_float_engine_does(index, all_states):
    fixed, floating = (flown(engine, all_states)[1][index] for engine in ("cycle", "float"))
    assert fixed["accepted"]
    assert Measurement(fixed["kind"]).name == PLAN[index]["kind"].upper().replace("-", "_")
    assert abs(fixed["residual"]) < 3.5 * fixed["spread"]
    assert fixed["spread"] == pytest.approx(floating["spread"], rel=0.01)
    assert fixed["residual"] == pytest.approx(floating["residual"], abs=0.05 * fixed["spread"])


@pytest.mark.parametrize("all_states", [False, True])
def test_together_they_find_the_spacecraft(all_states):
    result, _ = flown("cycle", all_states)
    assert result.computer["alarms"] == []
    assert result.knowledge_km < 2.5 * result.sigma_km < result.miss_km / 2


def test_only_the_planned_kinds_are_compiled():
    def routines(sightings):
        flight = sim.Flight(load_scenario("moon", SETTINGS | {"sightings": sightings}), 0, "float")
        return {frame.name for frame in flight.preparation.build.debug.routines}

    assert routines(PLAN[:1]) & {"_diameter", "_range", "star_elevation"} == {"_diameter"}


def test_a_wild_range_is_refused_and_reported():
    wild = {"errors.sextant.range_m": 1e8, "assumed.sextant.range_m": 300}
    result = sim.fly("moon", 1, settings=SETTINGS | wild | {"sightings": PLAN[2:4]})
    assert [(alarm.name, alarm.detail) for alarm in result.downlink.alarms] == [
        ("sighting_refused", 1)
    ]
    assert result.sightings == 1
