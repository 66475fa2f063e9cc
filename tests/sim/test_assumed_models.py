"""A truth that the computer does not fully know, and the process noise that allows for it."""

import math

import numpy as np
import pytest

import sim
from flightsw.navigation.bodies import BODIES
from hw_model.errors import InputError
from sim import ground
from sim.analysis import covariance
from sim.campaign import montecarlo
from sim.flight.reports import messages
from sim.scenario import load_scenario

NO_SUN = {"assumed.forces.perturbers": ["moon"]}
FIELD = """\
modelname test
earth_gravity_constant 4.9028e12
radius 1740000
max_degree 3
end_of_head
gfc 2 0 -9e-5 0
gfc 2 1 0 0
gfc 2 2 3e-5 0
gfc 3 0 -3e-6 0
gfc 3 1 0 0
gfc 3 2 0 0
gfc 3 3 0 0
"""


def test_only_the_computer_and_the_ground_lose_the_sun():
    scenario = load_scenario("moon", NO_SUN)
    assert [row.name.name for row in ground.load(scenario).rows(BODIES)] == ["EARTH", "MOON"]
    assert scenario.unmodelled == ["the pull of sun"]
    coast = {"sightings": [], "burns": [], "mission.arrival_h": 30, "errors.scale": 0}
    told, untold = (sim.fly("moon", engine="float", settings=coast | it) for it in ({}, NO_SUN))
    assert untold.truth["final_state"] == told.truth["final_state"]
    assert told.knowledge_km < 0.5 < 10 < untold.knowledge_km


def test_process_noise_makes_up_for_the_sun():
    without = sim.fly("moon", engine="float", settings=NO_SUN)
    assert without.knowledge_km > 10 * without.sigma_km
    noisy = sim.fly("moon", engine="float", settings=NO_SUN | {"filter.process_noise_m2_s3": 3e-5})
    assert noisy.knowledge_km < min(10, noisy.sigma_km)


def test_covariance_says_what_it_cannot_forecast(midcourse):
    assert "unmodelled-effects" not in midcourse("covariance", "moon")
    flags = "--set", "sextant.light_time=true", "--set", "assumed.sextant.light_time=false"
    said = midcourse("covariance", "moon", *flags)
    assert "unmodelled-effects: the forecast leaves out light time" in said


def test_what_is_not_assumed_otherwise_is_as_in_the_truth(tmp_path):
    (tmp_path / "moon.gfc").write_text(FIELD)
    (file := tmp_path / "mine.toml").write_text(
        'extends = "moon"\nforces.gravity_fields.moon = "moon.gfc"\nsextant.aberration = true'
    )

    def told(**assumed):
        scenario = load_scenario(file, {"assumed": assumed})
        assert load_scenario(scenario.model_validate(scenario.to_table())) == scenario
        return scenario.as_assumed(), scenario.unmodelled

    as_true, effects = told()
    assert (as_true.sextant.aberration, effects) == (True, ["the gravity field of moon"])
    moon = ground.load(load_scenario(file)).rows(BODIES)[1]
    j2 = math.sqrt(5) * 9e-5 * (1740e3 / moon.radius) ** 2
    assert (moon.degree, moon.zonals[0], moon.mu) == (3, pytest.approx(j2), 4.9028e12)

    assert told(forces={"perturbers": ["sun"]})[0].forces.gravity_fields == {}
    assert told(forces={"zonals": {"moon": 2}})[0].forces.gravity_fields == {}
    assert (
        told(forces={"gravity_degrees": {"moon": 2}})[0].force_model.gravity_fields["moon"].degree
        == 2
    )
    plain, effects = told(sextant={"aberration": False, "angle_rad": 1e-3})
    assert (plain.sextant.aberration, plain.assumed.sextant.angle_rad) == (False, 1e-3)
    assert effects[-1] == "aberration"


@pytest.mark.parametrize(
    ("forces", "message"),
    [
        ({"perturbers": ["earth"]}, r"earth is the centre \(--set, assumed.forces\)"),
        ({"gravity_degrees": {"moon": 2}}, "moon has a degree but no field"),
        ({"perturber": []}, "did you mean perturbers"),
    ],
)
def test_an_assumed_model_that_cannot_be_is_refused(forces, message):
    with pytest.raises(InputError, match=message):
        load_scenario("moon", {"assumed.forces": forces})


FAR_OUT = {
    "mission": {"position_km": [4e5, 0, 3e5], "velocity_km_s": [0, 0.5, 0], "arrival_s": 9000},
    "mission.aim_km": "coast",
    "forces": {"perturbers": []},
    "errors.injection": {"position_km": [0] * 3, "velocity_m_s": [0] * 3},
    "sightings": [],
    "burns": [],
    "filter.process_noise_m2_s3": 1e-4,
    "program.settings.max_step_s": 4000,
}


@pytest.mark.parametrize("update", ["square-root", "conventional"])
@pytest.mark.parametrize("engine", ["float", "cycle"])
def test_in_free_flight_process_noise_is_a_random_walk(engine, update):
    result = sim.fly("moon", engine=engine, settings=FAR_OUT | {"filter.update": update})
    last = messages(result.downlink, "estimate")[-1]
    assert last["axis_sigmas"] == pytest.approx([math.sqrt(1e-4 * 9000**3 / 3)] * 3, rel=1e-3)
    assert last["velocity_sigma"] == pytest.approx(math.sqrt(3 * 1e-4 * 9000), rel=1e-3)


def test_covariance_forecasts_that_random_walk_in_the_filters_sigma_alone():
    forecast = covariance("moon", FAR_OUT)
    assert forecast.sigma_km == pytest.approx(math.sqrt(1e-4 * 9000**3) / 1e3, rel=1e-3)
    assert forecast.knowledge_km == 0


def test_covariance_and_the_flight_agree_on_process_noise_among_sightings():
    settings = {"burns": [], "errors.scale": 0, "filter.process_noise_m2_s3": 3e-5}
    settings |= {"mission.aim_km": "coast"}
    flown = sim.fly("moon", engine="float", settings=settings)
    assert flown.sigma_km == pytest.approx(covariance("moon", settings).sigma_km, rel=0.02)


@pytest.mark.parametrize("engine", ["float", "cycle"])
def test_the_estimate_carries_its_position_covariance(engine):
    scenario = load_scenario(
        "moon", {"sightings": [], "burns": [], "mission": {"arrival_h": 3, "aim_km": "coast"}}
    )
    start = scenario.mission.initial_state
    arc = scenario.propagator().propagate(start, 0.0, 3 * 3600.0, transition=True)
    root_m = 1e3 * arc.transition[:3] @ scenario.errors.injection.covariance_root(start)
    sigmas_m = np.linalg.norm(root_m, axis=1)
    correlation = root_m @ root_m.T / np.outer(sigmas_m, sigmas_m)

    result = sim.fly(scenario, engine=engine)
    last = messages(result.downlink, "estimate")[-1]
    assert last["axis_sigmas"] == pytest.approx(sigmas_m, rel=0.01)
    assert last["correlations"] == pytest.approx(correlation[[0, 1, 2], [1, 2, 0]], abs=0.01)

    history = result.history
    found_m2 = 1e6 * history.position_covariance_km2[-1]
    assert found_m2 / np.outer(sigmas_m, sigmas_m) == pytest.approx(correlation, abs=0.02)
    whitened = np.linalg.lstsq(root_m, 1e3 * history.position_error_km[-1])[0]
    assert history.position_nees[-1] == pytest.approx(whitened @ whitened, rel=0.02)


def test_only_the_nees_finds_an_ellipsoid_of_the_right_size_and_the_wrong_shape():
    settings = {
        "sightings": [],
        "burns": [],
        "mission": {"arrival_s": 60, "aim_km": "coast"},
        "errors.injection": {"position_km": [3, 3, 3], "velocity_m_s": [0, 0, 0]},
        "assumed.injection.position_km": [5, 1, 1],
    }
    tests = montecarlo("moon", 12, engine="float", jobs=1, settings=settings).to_json()["honesty"]
    assert (tests["arrival"]["verdict"], tests["verdict"]) == ("honest", "overconfident")
    assert tests["nees"]["ci99"][0] < math.sqrt((9 / 25 + 9 + 9) / 3) < tests["nees"]["ci99"][1]


def test_an_assumed_ephemeris_that_cannot_be_read_is_named_by_its_key():
    with pytest.raises(InputError, match=r"absent.bsp.*assumed\.forces\.ephemeris"):
        load_scenario("moon", {"assumed.forces.ephemeris": "absent.bsp"})


def test_a_date_where_none_belongs_is_shown_as_it_was_written(midcourse):
    said = midcourse("run", "moon", "--set", "sextant.latency_s=1968-07-06", status=2)
    assert "latency_s is 1968-07-06 (" in said
