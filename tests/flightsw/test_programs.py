"""How a program is put together: its slots, and chains of replacements."""

import re
from pathlib import Path

import pytest

import sim
from flightsw import executive
from flightsw.floating import FloatEngine
from flightsw.language import Load, Part, Program, job, routine
from hw_model.errors import InputError
from sim.flight.reports import messages


@routine
def base() -> int:
    return 1


@routine
def append_2() -> int:
    return 10 * base() + 2


@routine
def append_3() -> int:
    return 10 * base() + 3


@routine
def around_2() -> int:
    return 10 * append_2() + 4


@routine
def caller() -> int:
    return base()


@routine
def nothing() -> int:
    return 0


@job(1)
def idle() -> None:
    caller()


BARE = Program("bare", (idle,))


@pytest.mark.parametrize(
    ("program", "digits"),
    [
        (BARE, 1),
        (BARE.replacing(base, append_2).replacing(base, append_3), 123),
        (BARE.replacing(base, append_3).replacing(base, append_2), 132),
        (BARE.replacing(base, append_2).replacing(append_2, around_2), 124),
        (BARE.replacing(base, append_2).replacing(base, append_2), 12),
        (BARE.replacing(base, append_2).replacing(base, base), 1),
        (BARE.replacing(base, append_3).using(guidance=Part("2", {base: append_2})), 123),
        (BARE.using(guidance=Part("2", {base: append_2})).using(guidance=Part("none")), 1),
    ],
)
def test_replacements_of_one_routine_form_a_chain(program, digits):
    assert FloatEngine(Load(program)).call(caller) == digits


def test_a_plain_function_is_no_replacement():
    with pytest.raises(InputError, match="<lambda> in program bare needs @routine"):
        BARE.replacing(base, lambda: 2)


def test_a_program_knows_what_it_can_call():
    assert base in BARE.used
    assert append_2 not in BARE.used
    assert {base, append_2} <= BARE.replacing(base, append_2).used
    assert base not in BARE.replacing(caller, append_2).replacing(append_2, nothing).used


def test_powered_keeps_all_of_an_estimator_from_fixes():
    """With no manoeuvre to fly, `powered` is `moon`, and takes nothing from the injection's σ."""
    stars = "Vega", "Capella", "Sirius", "Canopus"
    angles = [{"kind": "star-body", "body": "moon", "star": star} for star in stars]
    settings = {
        "sightings": [
            each | {"at_h": 3} for each in [*angles, {"kind": "diameter", "body": "earth"}]
        ],
        "burns": [],
        "errors.injection": {"position_km": [0.1] * 3, "velocity_m_s": [0.1] * 3},
        "mission": {"arrival_h": 4, "aim_km": "coast"},
    }

    def sigma_km(name, estimator):
        chosen = {"program.name": name, "filter.estimator": estimator}
        result = sim.fly("moon", engine="float", settings=settings | chosen)
        assert len(messages(result.downlink, "fix")) == 1
        return result.sigma_km

    powered = sigma_km("powered", "two-fixes")
    assert powered == pytest.approx(sigma_km("moon", "two-fixes"))
    assert powered > 2 * sigma_km("moon", "biased")


def test_low_thrust_refuses_an_estimator_from_fixes():
    with pytest.raises(InputError, match="low-thrust takes no fixes"):
        sim.fly("low-thrust", settings={"filter.estimator": "biased"})


@pytest.mark.parametrize(
    ("name", "changes", "jobs"),
    [
        ("low-thrust", {"mission.arrival_d": 0.1}, ("guide", "navigate")),
        ("insertion", {}, ("after_manoeuvre",)),
    ],
)
def test_every_bundled_program_can_run_its_work_twice(name, changes, jobs):
    once = sim.fly(name, settings=changes)
    twice = sim.fly(name, settings=changes | {"program.settings.runs_twice": True})
    cycles = [{it.name: it.total_cycles for it in each.downlink.tasks} for each in (once, twice)]
    for each in jobs:
        assert cycles[1][each] > 1.5 * cycles[0][each] > 0
    assert [it.name for it in twice.downlink.alarms] == [it.name for it in once.downlink.alarms]
    assert twice.propellant_kg == pytest.approx(once.propellant_kg, rel=1e-4)
    assert twice.sightings == once.sightings


def test_the_executive_names_no_device_but_the_clock_and_the_recorder():
    sources = "".join(
        file.read_text("utf-8") for file in Path(executive.__file__).parent.glob("*.py")
    )
    assert re.findall("sextant|thruster|valve|accelerometer|platform", sources, re.I) == []
