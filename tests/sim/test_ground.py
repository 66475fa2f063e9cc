"""What the ground prepares, and what it refuses."""

import numpy as np
import pytest

import sim
from flightsw.executive import STANDBY
from flightsw.guidance.fixed_arrival import CORRECTIONS
from flightsw.language import Override
from flightsw.sequencing.plan import PLAN, Action
from hw_model.errors import InputError
from sim import ground, truth
from sim.scenario import load_scenario

USERS_PROGRAM = """\
from flightsw.executive import shut_down
from flightsw.language import Program, Setting, job

KNOB = Setting("knob", 1.5)


@job(1, at_power_up=True)
def stop() -> None:
    shut_down()


PROGRAM = Program("mine", (stop,))
"""


def load(settings=None):
    return ground.load(load_scenario("moon", settings))


def test_the_guidance_matrices_steer_a_displaced_state_to_the_aim_point():
    scenario = load_scenario("moon")
    propagator = truth.Propagator(scenario.force_model, scenario.ephemeris())
    off_m = np.array([3e3, -4e3, 5e3])
    for row in ground.load(scenario).rows(CORRECTIONS):
        state = np.concatenate([row.position + off_m, row.velocity + row.gain @ off_m]) / 1e3
        end = propagator.propagate(state, row.time, scenario.mission.arrival_s).state
        assert np.linalg.norm(end[:3] - scenario.mission.aim_km) < 0.02


def test_a_moved_aim_point_is_reached():
    aim_km = np.add(load_scenario("moon").mission.aim_km, [0, -200, -100]).tolist()
    result = sim.fly("moon", engine="float", settings={"mission.aim_km": aim_km, "errors.scale": 0})
    assert result.miss_km < 0.2
    # Some 224 km in the 58 h that are left, if there were no gravity.
    assert np.linalg.norm(result.burns[0].delta_v_m_s) == pytest.approx(224e3 / 208e3, rel=0.2)


def test_a_sighting_goes_before_a_burn_at_the_same_time():
    sightings = [{"at_h": hours, "body": "earth", "star": "Pollux"} for hours in (6, 5)]
    plan = load({"burns": [{"at_h": 5}], "sightings": sightings}).rows(PLAN)
    assert [(event.action, event.item) for event in plan] == [
        (Action.SIGHT, 0),
        (Action.CORRECT, 0),
        (Action.SIGHT, 1),
        (Action.ARRIVE, 0),
    ]


def test_formats_and_standby_are_passed_on():
    formats = {"covariance": {"keep_bits": 20, "rounding": "truncate"}}
    loaded = load({"formats": formats, "program.standby": False})
    assert loaded.overrides == (Override("covariance", rounding=False, keep_bits=20),)
    assert loaded.value(STANDBY) is False


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"program.settings.gait": 3}, "no setting 'gait'.*did you mean gate"),
        ({"program.settings.gate": "wide"}, "program.settings.gate must be .*not 'wide'"),
        ({"program.settings.states": 6.5}, "program.settings.states must be"),
        ({"program.settings.step_fraction": 0}, "must be from 0.001 to 1"),
        ({"program.name": "mooon"}, "no flight program 'mooon'.*did you mean moon"),
        ({"formats.covarience.words": 1}, "did you mean covariance"),
        ({"mission.aim_km": [0, 0, 0], "burns": [{"at_h": 61}]}, "at 61 h reaches mission.aim_km"),
    ],
)
def test_bad_input_is_named(settings, message):
    with pytest.raises(InputError, match=message):
        load(settings)


def test_a_users_program_gets_its_own_settings_and_no_tables_that_it_does_not_name(tmp_path):
    (file := tmp_path / "mine.py").write_text(USERS_PROGRAM)
    loaded = load({"program.file": str(file), "program.settings.knob": 2})
    assert (loaded.program.name, loaded.tables) == ("mine", {})
    assert loaded.settings["knob"] == 2.0


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("x = 1\n", r"mine\.py defines no program"),
        ("x = 1\ndef\n", r"mine\.py:2: invalid syntax"),
        ("x = 1\n\nimport nothing_at_all\n", r"mine\.py:3: ModuleNotFoundError"),
    ],
)
def test_a_broken_program_file_is_named_with_its_line(tmp_path, source, message):
    (file := tmp_path / "mine.py").write_text(source)
    with pytest.raises(InputError, match=message):
        load({"program.file": str(file)})


def test_the_ground_is_told_nothing_of_the_true_errors_or_the_faults():
    secrets = {
        "errors.scale": 3,
        "errors.fixed.thrust": 0.05,
        "errors.sextant.angle_rad": 1e-3,
        "faults": [{"kind": "restart", "at_h": 1}],
    }
    told = {"assumed.sextant.angle_rad": 2e-4}
    calm, troubled = (load_scenario("moon", each).as_assumed() for each in (told, told | secrets))
    assert troubled == calm
    assert troubled.assumed.sextant.angle_rad == 2e-4
    assert not hasattr(troubled, "errors") and not hasattr(troubled, "faults")


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("moon-auto", {"decisions": [{"every_s": 500}]}, r"44\d decision points .*\(decisions\)"),
        (
            "moon",
            {"sightings": [{"at_s": 9 * n, "body": "earth", "star": "Vega"} for n in range(5000)]},
            r"5,000 sightings .*\(sightings\); plan fewer",
        ),
    ],
)
def test_tables_that_do_not_fit_are_named_by_their_key(name, settings, message):
    with pytest.raises(InputError, match=f"too large for fixed memory: {message}"):
        sim.build(name, settings=settings)
