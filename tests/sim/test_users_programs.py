"""A user's own program: its names, its settings and its files."""

import pytest

import sim
from flightsw.navigation.filter import GATE
from flightsw.navigation.transition import STATES
from hw_model.errors import InputError
from sim import ground
from sim.campaign import montecarlo
from sim.check import check
from sim.checkpoint import ProgramChangedWarning, load_checkpoint, save_checkpoint
from sim.ground.program import flight_program
from sim.ground.unused import unused_choices
from sim.report import write_report
from sim.scenario import load_scenario
from sim.scenario.program_files import program_files

SHORT = {"sightings": [], "burns": [], "mission": {"arrival_h": 1, "aim_km": "coast"}}
HEAD = """
from enum import IntEnum
from typing import Annotated
import numpy as np
from flightsw import public
from flightsw.executive import alarm, shut_down
from flightsw.language import *
Number = Annotated[float, Format(12)]
"""
REPORTING = """
class Said(Telemetry, code=1):
    value: Number

@job(1, at_power_up=True)
def say() -> None:
    send(Said(value={}))
    shut_down()

PROGRAM = Program("mine", (say,))
"""


@pytest.fixture
def mine(tmp_path):
    def scenario(source, settings=None, files=None):
        for name, text in ({"mine.py": source} | (files or {})).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(HEAD + text if text else "")
        own = {"program.file": str(tmp_path / "mine.py"), "program.settings": settings or {}}
        return load_scenario("moon", SHORT | own)

    return scenario


def said(scenario, engine="float"):
    (record,) = sim.fly(scenario, engine=engine).downlink.records
    return record.fields["value"]


NAMESAKES = """
class Estimate(Telemetry, code=1):
    states: int
class Sighting(Telemetry, code=2):
    gate: Number
class Phase(Telemetry, code=3):
    stage: int
    time: Time
class Progress(Record):
    event: int
class Star(Row):
    magnitude: int

progress = Progress()
STARS = Table("stars", Star)
STATES = Setting("states", 3)
GATE = Setting("gate", 7.0)
JOBS = Setting("activities", 40)
OVERFLOW = Alarm(1000, "overflow", "the queue is full")
LATE = Alarm(1001, "deadline_missed", "the mail is late")

@job(1, at_power_up=True)
def arrive() -> None:
    progress.event += JOBS.value + len(STARS)
    send(Estimate(states=STATES.value + progress.event))
    send(Sighting(gate=GATE.value))
    send(Phase(stage=1, time=0.0))
    alarm(OVERFLOW, 0)
    alarm(LATE, 0)

PROGRAM = public.MOON.adding(arrive)
"""


@pytest.mark.parametrize("engine", ["float", "cycle"])
def test_a_users_names_are_apart_from_ours(mine, engine):
    result = sim.fly(mine(NAMESAKES, {"gate": -2}), engine=engine)
    ours = sim.fly("moon", engine=engine, settings=SHORT)

    own = [(each.name, each.fields) for each in result.downlink.records if not each.standard]
    assert own[:2] == [("estimate", {"states": 43}), ("sighting", {"gate": -2})]
    assert (result.sigma_km, result.sightings, result.phases) == (ours.sigma_km, 0, [])
    if result.image:
        assert {"progress.event", "bundled_progress.event"} <= result.image.record_fields.keys()
    assert [each.name for each in result.downlink.alarms] == ["overflow", "deadline_missed"]
    assert result.computer["overflows"] == 0
    tasks = {each.name: each for each in result.downlink.tasks}
    assert (tasks["arrive"].runs, tasks["bundled_arrive"].runs) == (1, 1)
    assert not any(each.deadline_misses for each in tasks.values())


def test_a_run_with_such_names_is_saved_and_reported(mine, tmp_path):
    sim.fly(mine(NAMESAKES), engine="float").save(tmp_path / "run")
    assert write_report(tmp_path / "run").exists()
    rows = (tmp_path / "run" / "telemetry.csv").read_text().splitlines()
    assert {row.split(",")[2] for row in rows[1:]} == {
        "estimate",
        "user.estimate",
        "user.sighting",
        "phase",
        "alarm",
    }


def test_our_setting_of_a_users_name_has_a_prefix(mine):
    load = ground.load(mine(NAMESAKES, {"gate": 3, "bundled_gate": 4, "states": 2}))
    assert (load.value(GATE), load.value(STATES)) == (4, 6)


def test_a_code_that_is_taken_is_refused_with_those_that_are_free(mine):
    source = "class Mine(Telemetry, code=16):\n    n: int\n" + NAMESAKES
    with pytest.raises(InputError, match="share code 16; no bundled message has one from 1000"):
        sim.fly(mine(source), engine="float")


@pytest.mark.parametrize(
    ("default", "given", "use", "expected"),
    [
        ("[0.0, 0.0, 0.0]", [1, 2.5, 3], "K.value[1]", 2.5),
        ("(0.0, 0.0, 0.0)", [1, 2.5, 3], "K.value[1]", 2.5),
        ("[0, 0, 0]", [1, 2.5, 3], "K.value[1]", 2.5),
        ("[4, 5]", [6, 7, 8], "K.value[2] >> 1", 4),
        ("np.eye(2)", [[1, 2], [3, 4]], "K.value[1, 0]", 3),
        ("np.eye(2)", [1, 2, 3, 4], "K.value[1, 0]", 3),
        ("[[1.0, 0.0], [0.0, 1.0]]", [[1, 2], [3, 4]], "K.value[1][0]", 3),
        ("np.float64(1.5)", 2, "K.value", 2),
        ("IntEnum('Mode', 'SLOW FAST').SLOW", "fast", "int(K.value)", 2),
    ],
)
def test_a_setting_of_any_kind_can_be_set(mine, default, given, use, expected):
    scenario = mine(f'K = Setting("k", {default})' + REPORTING.format(use), {"k": given})
    assert said(scenario) == expected


def test_a_list_is_compiled_as_it_was_set(mine):
    source = 'K = Setting("k", [0.0, 0.0, 0.0])' + REPORTING.format("norm(K.value - zeros(3))")
    assert said(mine(source, {"k": [2, 3, 6]}), "cycle") == pytest.approx(7, abs=1e-4)


@pytest.mark.parametrize(
    ("declaration", "given", "message"),
    [
        ('1.0, unit="m", limits=(0, 5)', 6, "k must be from 0 to 5 m, not 6"),
        ("[1.0], limits=(0, np.inf)", [1, -2], "k must be at least 0, not -2"),
        ("[1.0]", 3, "k must be a list of numbers, not 3"),
        ("np.eye(2)", [[1, 2], [3]], "k must be a list of 2 by 2 numbers"),
        ("np.arange(2)", [1, 2.5], "k must be a list of whole numbers"),
        ("IntEnum('Mode', 'SLOW FAST').SLOW", 3, r"one of SLOW \(1\), FAST \(2\), not 3"),
    ],
)
def test_a_value_that_does_not_suit_its_setting_is_refused(mine, declaration, given, message):
    with pytest.raises(InputError, match=message):
        ground.load(mine(f'K = Setting("k", {declaration})' + REPORTING.format(0), {"k": given}))


@pytest.mark.parametrize(
    ("setting", "message"),
    [({"runs_twice": True}, "never calls confirmed"), ({"cycle_time_s": 1}, "has no setting")],
)
def test_a_setting_that_could_do_nothing_is_refused(mine, setting, message):
    with pytest.raises(InputError, match=message):
        ground.load(mine(REPORTING.format(0), setting))


TWICE = "@routine\ndef twice(x: float) -> float:\n    return 2 * x\n"
NEIGHBOURS = {
    "gains.py": 'GAIN = Setting("gain", 5.0)',
    "laws/__init__.py": "",
    "laws/double.py": TWICE,
    "laws/chain.py": "from .double import twice\nimport gains",
    "tools/select.py": "OFFSET = 1.0",
    "unused.py": "raise ValueError",
}
SEVERAL = "import gains, laws.chain\nfrom tools import select\n" + REPORTING.format(
    "laws.chain.twice(gains.GAIN.value) + select.OFFSET"
)


@pytest.mark.parametrize("engine", ["float", "cycle"])
def test_a_program_imports_its_neighbours(mine, engine):
    assert said(mine(SEVERAL, {"gain": 8}, NEIGHBOURS), engine) == 17


def test_its_files_are_those_that_it_imports(mine):
    files = program_files(mine(SEVERAL, files=NEIGHBOURS).program.file)
    assert [name for name, _ in files.sources] == ["mine.py", *sorted(NEIGHBOURS)[:-1]]


def test_the_neighbours_of_two_programs_are_apart(mine, tmp_path):
    source = "from gains import GAIN" + REPORTING.format("GAIN")
    files = {"gains.py": "GAIN = 1.0", "b/gains.py": "GAIN = 2.0", "b/mine.py": source}
    first = mine(source, files=files)
    second = load_scenario(first, {"program.file": str(tmp_path / "b" / "mine.py")})
    assert [said(first), said(second)] == [1, 2]


def test_no_neighbour_stands_in_for_midcourse(mine):
    assert said(mine(REPORTING.format(3), files={"flightsw.py": "raise ValueError"})) == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 / 0", r"gains\.py:9: ZeroDivisionError"),
        ("def", r"gains\.py:9: invalid syntax"),
        ("from laws import nothing", r"gains\.py:9: ImportError: .*'nothing' from 'laws'"),
    ],
)
def test_a_fault_in_a_neighbour_is_named_with_its_line(mine, text, message):
    with pytest.raises(InputError, match=message):
        ground.load(mine(SEVERAL, files=NEIGHBOURS | {"gains.py": text}))


def edit_offset(tmp_path):
    (tmp_path / "tools" / "select.py").write_text("OFFSET = 2.5")


def test_an_edited_neighbour_is_another_program(mine, tmp_path):
    scenario = mine(SEVERAL, files=NEIGHBOURS)
    assert tmp_path / "gains.py" in scenario.input_files
    assert said(scenario) == 11
    save_checkpoint(sim.Flight(scenario, 0, "float").run(1), tmp_path / "early.checkpoint")
    montecarlo(scenario, 1, engine="float", jobs=1, out=tmp_path / "cases")
    edit_offset(tmp_path)

    assert said(scenario) == 12.5
    with pytest.warns(ProgramChangedWarning):
        load_checkpoint(tmp_path / "early.checkpoint", run_program=True)
    with pytest.raises(InputError, match="another flight program"):
        montecarlo(scenario, 2, engine="float", jobs=1, out=tmp_path / "cases")


def test_a_campaign_flies_the_files_as_they_were_when_it_began(mine, tmp_path):
    def measure(flight):
        value = flight.result().downlink.records[0].fields["value"]
        (tmp_path / "laws" / "double.py").unlink(missing_ok=True)
        edit_offset(tmp_path)
        return {"said": value}

    campaign = montecarlo(
        mine(SEVERAL, files=NEIGHBOURS), 2, engine="float", jobs=1, measure=measure
    )
    assert campaign.column("said").tolist() == [11, 11]


def test_a_baseline_names_the_neighbours_that_were_edited(mine, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.toml").write_text(mine(SEVERAL, files=NEIGHBOURS).to_toml())
    check("mine.toml", engine="float", record=True)
    edit_offset(tmp_path)
    (tmp_path / "laws" / "double.py").write_text(HEAD + TWICE.replace("2 *", "3 *"))
    (outcome,) = check("mine.toml", engine="float").to_json()["scenarios"]
    assert [edit.replace("\\", "/") for edit in outcome["change"]["edits"]] == [
        "twice (laws/double.py:10)",
        "the declarations of tools/select.py",
    ]


OWN_LAW = """
@routine
def law(index: int) -> Vector:
    return {}

PROGRAM = public.MOON.replacing(public.velocity_correction, law)
"""


@pytest.mark.parametrize(
    ("source", "settings", "keys"),
    [
        (OWN_LAW.format("zeros(3)"), {"filter.update": "conventional"}, []),
        (REPORTING.format(0), {"filter.update": "conventional"}, ["filter.update"]),
        (REPORTING.format(0), {"program.settings.clock_tolerance": 0.1}, []),
        (REPORTING.format(0), {"program.settings.flow_kg_s": 3}, ["program.settings.flow_kg_s"]),
        (OWN_LAW.format("zeros(3)"), {"program.settings.navigation_deadline_s": 9}, []),
        (OWN_LAW.format("zeros(3)"), {"guidance.arrival": "variable"}, ["guidance.arrival"]),
        (OWN_LAW.format("public.velocity_correction(index)"), {"guidance.arrival": "variable"}, []),
    ],
)
def test_a_choice_that_the_program_never_comes_to_is_named(mine, source, settings, keys):
    conic = load_scenario("mars-1", {"guidance.arrival": "fixed", "filter.states": []})
    file = {"program.file": mine(source).program.file}
    scenario = load_scenario(conic, settings | file).as_assumed()
    found = unused_choices(scenario, flight_program(scenario))
    assert [each.message.split()[0] for each in found] == keys
