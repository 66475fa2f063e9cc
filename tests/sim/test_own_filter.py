"""The estimator's slot, filled by the filter that `new --filter` writes."""

from pathlib import Path

import numpy as np
import pytest

import sim
from flightsw import public
from flightsw.language import routine
from hw_model.errors import InputError
from sim.project import new_project

WITH_EVERYTHING = {
    "sightings": [
        {"at_h": 0.5, "kind": "diameter", "body": "earth"},
        {"at_h": 1.2, "kind": "range-rate", "body": "earth"},
        {"at_h": 2.6, "body": "earth", "star": "Pollux"},
    ],
    "burns": [{"at_h": 3}],
    "mission": {"arrival_h": 4, "aim_km": "coast"},
    "errors.sextant.range_rate_m_s": 0.1,
    "filter.process_noise_m2_s3": 1e-4,
}


@pytest.fixture(scope="module")
def mission(tmp_path_factory):
    return new_project(tmp_path_factory.mktemp("filter"), filter=True)[0]


def test_the_example_is_short_and_uses_public_names_alone(mission):
    lines = Path(mission).with_name("flight.py").read_text("utf-8").splitlines()
    assert len(lines) <= 150
    modules = {line.split()[1] for line in lines if line.startswith("from flightsw")}
    assert modules == {"flightsw", "flightsw.language", "flightsw.public"}


def test_it_flies_the_real_computer_to_the_moon_as_ours_does(mission):
    own, ours = sim.fly(mission), sim.fly("moon", engine="float")
    assert own.passed and own.computer["alarms"] == []
    assert own.miss_km == pytest.approx(ours.miss_km, abs=0.3)
    assert own.sigma_km == pytest.approx(ours.sigma_km, rel=0.01)
    assert own.delta_v_m_s == pytest.approx(ours.delta_v_m_s, rel=0.02)


def test_it_has_our_covariance_with_other_readings_and_process_noise(mission):
    own, ours = (
        sim.fly(each, engine="float", settings=WITH_EVERYTHING).history
        for each in (mission, "moon")
    )
    assert own.position_sigma_km == pytest.approx(ours.position_sigma_km, rel=0.02)
    assert own.sigma_m_s == pytest.approx(ours.sigma_m_s, rel=0.02)
    assert np.all(
        abs(own.position_error_km - ours.position_error_km) <= 0.1 * own.position_sigma_km + 1e-3
    )


def test_decisions_go_by_its_covariance(mission):
    file = Path(mission).with_name("deciding.py")
    file.write_text(
        "from flight import FILTER\nfrom flightsw.programs import moon_auto\n"
        "PROGRAM = moon_auto.PROGRAM.using(estimator=FILTER)"
    )
    short = {"burns": [], "mission": {"arrival_h": 5, "aim_km": "coast"}}
    own = sim.fly("moon-auto", engine="float", settings=short | {"program.file": str(file)})
    ours = sim.fly("moon-auto", engine="float", settings=short)
    assert (own.sightings, len(own.burns)) == (ours.sightings, len(ours.burns)) != (0, 0)


@pytest.mark.parametrize(
    "key", [{"filter.update": "conventional"}, {"filter.states": ["clock"]}], ids=str
)
def test_a_key_of_our_filter_is_refused_with_it(mission, key):
    with pytest.raises(
        InputError, match=f"estimator of its own, and {next(iter(key))} is for ours"
    ):
        sim.fly(mission, settings=key)


def test_a_routine_of_the_wrong_shape_is_named():
    @routine
    def nothing() -> None:
        pass

    roles = dict.fromkeys(["start", "coast", "use_reading", "use_burn", "covariance"], nothing)
    with pytest.raises(
        InputError, match=r"coast must take \(until\), and be annotated to return None"
    ):
        public.estimator(**roles)
    with pytest.raises(InputError, match="start needs @routine"):
        public.estimator(**roles | {"start": print})


@pytest.mark.parametrize(
    ("right", "wrong", "said"),
    [
        ("return p.rr, p.rv, p.vv", "return -p.rr, p.rv, p.vv", "raised negative_variance"),
        ("return p.rr, p.rv, p.vv", "return p.rr, p.rv, -p.vv", "raised negative_variance"),
        ("estimate.time != until", "estimate.time > until", "error is that at 0.000 h"),
    ],
)
def test_a_mistake_in_it_does_not_pass_for_a_good_flight(mission, tmp_path, right, wrong, said):
    file = tmp_path / "mistaken.py"
    source = Path(mission).with_name("flight.py").read_text("utf-8")
    file.write_text(source.replace(right, wrong), "utf-8")
    coast = {"sightings": [], "burns": [], "mission": {"arrival_h": 2, "aim_km": "coast"}}
    result = sim.fly(mission, engine="float", settings=coast | {"program.file": str(file)})
    assert any(said in each.message for each in result.warnings)
