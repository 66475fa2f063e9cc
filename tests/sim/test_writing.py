"""What a command may replace, and what it prints."""

import io
import json
import os
import shutil
import sys
import threading
from pathlib import Path

import pytest

import sim
from hw_model.rope import Rope
from sim.campaign import load_campaign
from sim.cli import app

FORMATS = Path(__file__).parents[1] / "formats"
SHORT = """# Mine.
extends = "moon"
sightings = "plan.csv"
burns = []
mission = { arrival_h = 1, aim_km = "coast" }
"""
FLOAT = "short.toml --engine float"
ONE_JOB = f"{FLOAT} --cases 2 --jobs 1"
MARS = "earth mars --depart 2028-11-29 --ephemeris sky.bsp"

# The arguments, with {} for the place; a file of the user's in the way; and the inputs.
SCENARIO = "short.toml", "plan.csv"
WRITERS = {
    "run": (f"{FLOAT} --out {{}}", "out/truth.csv", SCENARIO),
    "resume": ("a.checkpoint --out {}", "out/result.json", ("a.checkpoint",)),
    "serve": ("short.toml --port 0 --wait 0.1 --out {}", "out/tasks.csv", SCENARIO),
    "montecarlo": (f"{ONE_JOB} --out {{}}", "out/summary.json", SCENARIO),
    "sweep": (f"{ONE_JOB} --vary errors.scale=1 --out {{}}", "out/points.csv", SCENARIO),
    "timing": ("short.toml --out {}", "out/signals.vcd", SCENARIO),
    "precision": ("short.toml --out {}", "out/variables.csv", SCENARIO),
    "precision --minimise": ("short.toml --out {}", "out/minimised.toml", SCENARIO),
    "build": ("short.toml --out {}", "out/listing.txt", SCENARIO),
    "export": ("short.toml --out {}", "out/program.c", SCENARIO),
    "run --checkpoint-at 1h": (f"{FLOAT} --out {{}}", "out/short-1h.checkpoint", SCENARIO),
    "report": ("saved --out {}", "out", ("saved/result.json", "saved/truth.csv")),
    "check": ("short.toml --junit {}", "out", SCENARIO),
    "check --coverage": ("{} short.toml", "out", SCENARIO),
    "assemble": ("a.agc --out {}", "out", ("a.agc",)),
    "exec": ("a.rope --cycles 9 --computer a.toml --trace {}", "out", ("a.rope", "a.toml")),
    "design plan": (
        "a.toml --target moon --ephemeris sky.bsp --out {}",
        "out",
        ("a.toml", "sky.bsp"),
    ),
    "design schedule": ("short.toml --out {}", "out", SCENARIO),
    "design transfer": (f"{MARS} --days 314 --out {{}}", "out", ("sky.bsp",)),
    "design flyby": (f"{MARS} earth --speed-m-s 1 --days 1,1 --out {{}}", "out", ("sky.bsp",)),
    "design free-return": ("--depart 2027-03-14 --ephemeris sky.bsp --out {}", "out", ("sky.bsp",)),
    "design porkchop": (f"{MARS} --out {{}}.csv", "out.csv", ("sky.bsp",)),
    "new": ("{}", "out/flight.py", ()),
}


@pytest.fixture
def typed(midcourse):
    Path("short.toml").write_text(SHORT)
    Path("plan.csv").write_text("at_h,body,star\n0.6,moon,Antares\n")
    Path("a.agc").write_text(".fixed main at 0o4000\nloop: TCF loop\n")
    return lambda line, status=0: midcourse(*line.split(), status=status)


def contents(folder="."):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_the_table_has_every_command_that_can_be_forced():
    groups = [
        ("", app),
        *((f"{each.name} ", each.typer_instance) for each in app.registered_groups),
    ]
    forced = {
        prefix + (command.name or command.callback.__name__.replace("_", "-"))
        for prefix, group in groups
        for command in group.registered_commands
        if "force" in command.callback.__annotations__
    }
    assert len(forced) > 15
    assert forced <= WRITERS.keys()


@pytest.mark.parametrize("command", WRITERS)
def test_a_users_file_and_every_input_survive_and_nothing_is_flown(typed, command, monkeypatch):
    arguments, taken, inputs = WRITERS[command]
    line = f"{command} {arguments.format('out')}"
    shutil.copytree(FORMATS / "run-1", "saved")
    shutil.copy(FORMATS / "cycle-1.checkpoint", "a.checkpoint")
    Path("a.toml").write_text("word_bits = 15")
    Path("sky.bsp").write_text("never read")
    typed("assemble a.agc --out a.rope")
    Path(taken).parent.mkdir(exist_ok=True)
    monkeypatch.setattr(sim.Flight, "advance", lambda *_: pytest.fail("it flew first"))

    Path(taken).write_text('<project name="mine"/>')
    before = contents()
    assert Path(taken).name in typed(line, status=2)
    assert {path: data for path, data in contents().items() if path.name != ".lock"} == before

    for name in inputs:
        Path(taken).unlink()
        Path(taken).symlink_to(Path(name).resolve())
        assert "is an input" in typed(f"{line} --force", status=2)
        assert Path(name).read_bytes() == before[Path(name)]


@pytest.mark.parametrize(
    "line",
    [
        "assemble a.agc --out out",
        "exec a.rope --cycles 9 --trace out",
        "exec a.rope --cycles 9 --trace out.gz",
        f"check {FLOAT} --junit out",
    ],
)
def test_an_earlier_file_of_the_same_kind_needs_no_force_and_another_does(typed, line):
    typed("assemble a.agc --out a.rope")
    Path(line.split()[-1]).write_text("mine")
    typed(f"{line} --force")
    assert Path(line.split()[-1]).read_bytes() != b"mine"
    typed(line)


def test_a_scenario_is_flown_from_its_folder_only_if_that_leaves_it_as_it_is(typed):
    typed(f"run {FLOAT} --out a --no-report")
    again, saved = "run a/scenario.toml --engine float --out a --force --no-report", contents("a")
    assert "is an input" in typed(f"{again} --set errors.scale=2", status=2)
    assert contents("a") == saved
    typed(f"{again} --seed 4")
    assert Path("a/scenario.toml").read_bytes() == saved[Path("a/scenario.toml")]


def test_a_sweep_keeps_the_files_that_its_points_read(typed):
    typed(f"run {FLOAT} --out a --no-report")
    line = f"sweep {ONE_JOB} --vary mission.oem=a/truth.oem --out a --force"
    assert "a/truth.oem is an input" in typed(line, status=2)


def test_a_campaign_that_starts_afresh_writes_through_its_links(typed):
    Path("a").mkdir()
    Path("elsewhere.csv").write_text("old")
    Path("a/cases.csv").symlink_to(Path("elsewhere.csv").resolve())
    typed(f"montecarlo {ONE_JOB} --out a --force --no-report")
    assert Path("a/cases.csv").is_symlink()
    assert Path("elsewhere.csv").read_text().startswith("case,seed,")


def test_force_replaces_only_what_we_wrote(typed):
    mine = {Path("a/points.csv"): b"mine", Path("a/result.json"): b'{"truth": 1}'}
    Path("a").mkdir()
    for path, data in mine.items():
        path.write_bytes(data)
    typed(f"montecarlo {ONE_JOB} --out a --force --no-report")
    assert contents("a").items() >= mine.items()
    assert json.loads(typed("inspect a --json"))["kind"] == "campaign"


@pytest.mark.parametrize("earlier", ["campaign-1", "sweep-1"])
def test_a_run_forced_over_a_campaign_is_what_the_report_shows(typed, earlier):
    shutil.copytree(FORMATS / earlier, "a")
    Path("a/notes.txt").write_text("mine")
    assert "already holds a" in typed(f"run {FLOAT} --out a", status=2)
    typed(f"run {FLOAT} --out a --force")
    typed(f"run {FLOAT} --out b --no-report")
    assert "one flight · seed 0" in Path("a/report.html").read_text("utf-8")
    assert set(os.listdir("a")) == {*os.listdir("b"), "notes.txt", "report.html"}  # noqa: PTH208


@pytest.mark.parametrize(
    ("first", "second", "words"),
    [
        ("run short.toml --out a --no-report", "", "another flight program"),
        ("run short.toml --checkpoint-at 1h", "--seed 1", "a checkpoint of another flight"),
        ("timing short.toml --out a", "--intervals 3", "another timing study"),
    ],
)
def test_another_result_is_refused_before_the_flight(typed, monkeypatch, first, second, words):
    program = "from flightsw.executive import shut_down\nfrom flightsw.language import *\n"
    program += "@job(1, at_power_up=True)\ndef end() -> None:\n    shut_down()\n"
    program += "PROGRAM = Program('mine', (end,))\n"
    Path("mine.py").write_text(program)
    for _ in range(2):
        typed(f"{first} --set program.file=mine.py")
    if not second:
        Path("mine.py").write_text(program.replace("@job(1", "@job(2"))
    monkeypatch.setattr(sim.Flight, "advance", lambda *_: pytest.fail("it flew first"))
    assert words in typed(f"{first} --set program.file=mine.py {second}", status=2)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="this system has no named pipes")
def test_a_link_and_a_pipe_are_written_through(typed):
    typed("assemble a.agc --out plain")
    Path("link").symlink_to("elsewhere")
    typed("assemble a.agc --out link")
    assert Path("link").is_symlink()
    assert Path("elsewhere").read_bytes() == Path("plain").read_bytes()

    Rope.from_words({}).write("link")
    assert Path("link").is_symlink()
    assert Rope.read("elsewhere").word(0o4000) == 0

    Path("circle").symlink_to("circle")
    assert "in a circle" in typed("assemble a.agc --out circle --force", status=2)

    os.mkfifo("pipe")
    heard = []
    reader = threading.Thread(target=lambda: heard.append(Path("pipe").read_bytes()), daemon=True)
    reader.start()
    typed("assemble a.agc --out pipe")
    reader.join(60)
    assert Path("pipe").is_fifo()
    assert heard == [Path("plain").read_bytes()]


@pytest.mark.parametrize("command", [f"run {FLOAT}", f"montecarlo {ONE_JOB}"])
def test_the_next_save_clears_its_own_drafts(typed, command):
    Path("a").mkdir()
    mine = {".scenario.toml.mine.partial", ".film.mkv.12.partial"}
    for name in *mine, ".scenario.toml.12.partial", ".report.html.12.partial":
        Path("a", name).write_text("half")
    typed(f"{command} --out a --no-report")
    assert {path.name for path in Path("a").glob(".*.partial")} == mine


def test_a_design_replaces_only_itself_and_refuses_before_its_search(typed, monkeypatch):
    line = "design schedule short.toml --burns 1 --spacing-s 300 --limit 1000 --out a.toml"
    typed(line)
    typed(f"{line} --json")
    monkeypatch.setattr("sim.analysis.best_schedule", lambda *_, **__: pytest.fail("it searched"))
    assert "not the same design" in typed(f"{line} --stars 9", status=2)
    for name, old, new in ("a.toml", "scale = 1.0", "scale = 2.0"), ("plan.csv", "0.6", "0.7"):
        before = Path(name).read_text()
        Path(name).write_text(before.replace(old, new))
        assert "not the same design" in typed(line, status=2)
        Path(name).write_text(before)


def test_a_run_of_another_build_is_refused_before_the_flight(typed, monkeypatch):
    typed(f"run {FLOAT} --out a --no-report")
    saved = Path("a/result.json")
    saved.write_text(json.dumps(json.loads(saved.read_text()) | {"build": "other"}))
    monkeypatch.setattr(sim.Flight, "advance", lambda *_: pytest.fail("it flew first"))
    assert "another build of midcourse" in typed(f"run {FLOAT} --out a", status=2)


@pytest.mark.parametrize("key", ["version", "build"])
def test_a_campaign_of_another_build_opens_and_is_not_continued(typed, key):
    typed(f"montecarlo {ONE_JOB} --out a --no-report")
    manifest = Path("a/campaign.json")
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {key: "other"}))
    assert f"another {key} of midcourse" in typed(f"montecarlo {ONE_JOB} --cases 3 --out a", 2)
    assert load_campaign("a").finished == 2


def test_what_is_printed_is_readable_and_inert(typed, monkeypatch):
    stdout = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
    monkeypatch.setattr(sys, "stdout", stdout)
    typed(f'run {FLOAT} --set name="\\u001b[2J\\u009b"')
    assert stdout.buffer.getvalue().startswith(rb"\x1b[2J\x9b, seed 0")
    assert b"(sigma " in stdout.buffer.getvalue()


def test_a_full_standard_output_is_one_line(typed, monkeypatch):
    class Full(io.StringIO):
        def write(self, text):
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(sys, "stdout", Full())
    assert typed("list", status=1) == "midcourse: cannot print: No space left on device\n"


@pytest.mark.parametrize("key", ["mission.target", "mission.epoch", "sightings[0].star", "burns"])
def test_a_semicolon_in_a_value_stays_in_it(typed, key):
    cause, _ = typed(f"run short.toml --set {key}=a;b", status=2).split(f" (--set, {key})")
    assert "'a;b'" in cause


@pytest.mark.parametrize("value", ["A;B", "A; B"])
@pytest.mark.parametrize("key", ["CENTER_NAME", "REF_FRAME", "TIME_SYSTEM"])
def test_a_semicolon_in_an_orbit_file_stays_in_its_value(typed, key, value):
    keys = {"CCSDS_OPM_VERS": "2.0", "CREATION_DATE": "2020-01-01T00:00:00", "ORIGINATOR": "ME"}
    keys |= {"OBJECT_NAME": "A", "OBJECT_ID": "1", "CENTER_NAME": "EARTH", "REF_FRAME": "ICRF"}
    keys |= {"TIME_SYSTEM": "TDB", "EPOCH": "2020-01-01T00:00:00", key: value}
    keys |= {"X": 7000, "Y": 0, "Z": 0, "X_DOT": 0, "Y_DOT": 8, "Z_DOT": 0}
    Path("a.opm").write_text("".join(f"{name} = {each}\n" for name, each in keys.items()))
    assert f"'{value}' is not supported (a.opm, {key}); " in typed("inspect a.opm", status=2)


def test_the_debugger_prints_inert_text(typed, midcourse):
    midcourse("debug", "a.agc", "-c", "print \x1b[2J", status=2)
    assert midcourse.out == "(debug) print \\x1b[2J\n"
    assert "\x1b" not in midcourse.err
