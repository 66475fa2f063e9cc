"""Seeded properties of the readers: what is right reads back, and all else is a message."""

import contextlib
import csv
import gzip
import io
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hw_model.assembler import assemble
from hw_model.dsky.keyboard import Key, parse_keys
from hw_model.errors import InputError
from sim import truth
from sim.campaign import load_campaign
from sim.check.baseline import Baseline
from sim.checkpoint import describe_checkpoint
from sim.common.files import json_text
from sim.common.reading import read_text
from sim.debug import Debugger
from sim.debug.prompt import Session
from sim.inspection import inspect
from sim.inspection.summary import facts_summary
from sim.link import Tcp
from sim.orbits import oem_text, read_orbit
from sim.results.grid import parse_grid
from sim.results.opening import open_folder
from sim.scenario import load_scenario, parse_setting
from sim.scenario.layers import format_place, parse_place
from sim.scenario.lists import read_list
from sim.scenario.numerals import Numerals

FORMATS = Path(__file__).parents[2] / "formats"
seeded = settings(max_examples=60, deadline=None, derandomize=True, database=None)
refusal_allowed = contextlib.suppress(InputError)

ENCODINGS = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"])
PIECES = st.sampled_from(
    [b"", b"\n", b",", b";", b'"', b"=", b"[", b"]", b"<", b"-", b"0", b"9e999", b"nan", b"\xe9"]
)
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), PIECES), min_size=1, max_size=3)
TYPED = st.text('ab19.,:=-[]{}"# ') | st.text(max_size=12)


def damaged(data, edits):
    for share, cut, piece in edits:
        at = int(share * len(data))
        data = data[:at] + piece + data[at + cut :]
    return data


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("parsers")


@seeded
@given(st.lists(st.text(st.characters(categories=["L", "N", "P"]))), ENCODINGS, st.booleans())
def test_text_reads_back_from_any_encoding(folder, lines, encoding, windows):
    (folder / "a.txt").write_bytes(("\r\n" if windows else "\n").join(lines).encode(encoding))
    assert read_text(folder / "a.txt") == "\n".join(lines)


@seeded
@given(
    st.lists(st.integers(-(10**9), 10**9), min_size=1, max_size=4),
    st.sampled_from([(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\u00a0")]),
)
def test_numbers_in_any_convention_are_read_rightly_or_refused(thousandths, marks):
    values, marks = [each / 1000 for each in thousandths], dict(zip(b".,", marks, strict=True))
    cells = [f"{value:,.3f}".rstrip("0").rstrip(".").translate(marks) for value in values]
    numerals = Numerals(cells, ";" if marks[ord(".")] == "," else ",")
    for cell, value in zip(cells, values, strict=True):
        try:
            assert numerals.read(cell) == value
        except InputError as error:
            assert "decimals or thousands" in str(error)


@seeded
@given(
    st.lists(st.tuples(st.floats(0, 1e6), st.sampled_from(["Vega", "A, b; c", 'The "Dog"']))),
    st.sampled_from(",;\t"),
    ENCODINGS,
)
def test_a_list_reads_back_from_any_dialect(folder, rows, delimiter, encoding):
    text, mark = io.StringIO(), "," if delimiter == ";" else "."
    cells = [(repr(at_s).replace(".", mark), star) for at_s, star in rows]
    csv.writer(text, delimiter=delimiter).writerows([["My plan"], [], ["AT_S", "Star"], *cells])
    (folder / "a.csv").write_bytes(text.getvalue().encode(encoding))
    assert read_list(folder / "a.csv", "sightings") == [{"at_s": t, "star": s} for t, s in rows]


@seeded
@given(st.lists(st.lists(st.floats(-1e10, 1e10), min_size=6, max_size=6), min_size=1, max_size=5))
def test_an_oem_reads_back_from_16_digits(folder, states):
    arc = np.column_stack([np.arange(len(states)), states])
    text = oem_text("é\n", "mars", truth.Epoch(2461478.5), [arc], "Any", smooth=True)
    (folder / "a.oem").write_text(text)
    (segment,) = read_orbit(folder / "a.oem").segments
    assert segment.states == pytest.approx(np.array(states), rel=1e-15, abs=0)
    assert segment.dates[0][:19] == "2027-03-14T00:00:00"
    for number in text.split("META_STOP")[1].split()[1:7]:
        assert sum(map(str.isdigit, number.split("e")[0])) <= 16


@pytest.mark.parametrize("key", ["mission.opm", "xml", "mission.oem", "sightings", "stars", "toml"])
@seeded
@given(edits=EDITS)
def test_a_damaged_input_is_read_or_refused(folder, samples, key, edits):
    dates = [f"2027-03-1{day}T06:00:00" for day in (4, 5, 8)]
    text = {
        "mission.opm": samples.opm(covariance=np.eye(6), local="RTN"),
        "xml": samples.xml(samples.opm()),
        "mission.oem": samples.oem(dates, [samples.state] * 3),
        "sightings": "date;at_h;body;star\n;1,5;moon;Vega\n1968-07-07;;earth;Sirius\n",
        "stars": "name,ra_deg,dec_deg\nNavi,14.2,60.7\n",
        "toml": 'extends = "moon"\nburns = [{ at_h = 4 }]\n[errors.sextant]\nangle_rad = 0.001\n',
    }[key]
    path = folder / "damaged"
    path.write_bytes(damaged(text.encode(), edits))
    with refusal_allowed:
        assert json_text(facts := inspect(path)) and facts_summary(facts)
    with refusal_allowed:
        changes = {key.replace("xml", "mission.opm"): str(path)}
        scenario = load_scenario(path) if key == "toml" else load_scenario("moon", changes)
        assert np.isfinite(scenario.mission.initial_state).all()


@pytest.mark.parametrize(
    ("name", "read"),
    [
        ("run-1/result.json", lambda path: (inspect(path), open_folder(path.parent))),
        ("run-1/truth.csv", lambda path: open_folder(path.parent)),
        ("run-1/telemetry.csv", lambda path: open_folder(path.parent)),
        ("campaign-1/cases.csv", lambda path: load_campaign(path.parent).to_json()),
        ("campaign-1/campaign.json", lambda path: load_campaign(path.parent)),
        ("baseline-1.json", Baseline.read),
    ],
)
@settings(seeded, max_examples=25)
@given(edits=EDITS)
def test_a_damaged_result_is_read_or_refused(folder, name, read, edits):
    shutil.copytree(FORMATS, folder, dirs_exist_ok=True)
    (folder / name).write_bytes(damaged((FORMATS / name).read_bytes(), edits))
    with refusal_allowed:
        assert read(folder / name)


@seeded
@given(EDITS, st.booleans())
def test_a_damaged_checkpoint_is_described_or_refused(folder, edits, within):
    head, _, body = (FORMATS / "float-1.checkpoint").read_bytes().partition(b"\n")
    body = gzip.compress(damaged(gzip.decompress(body), edits)) if within else damaged(body, edits)
    (folder / "a.checkpoint").write_bytes(head + b"\n" + body)
    with refusal_allowed:
        assert json.dumps(describe_checkpoint(folder / "a.checkpoint"), allow_nan=False)


@seeded
@given(st.lists(st.text("abc_", min_size=1) | st.integers(-99, 99), max_size=4))
def test_a_place_reads_back(steps):
    assert parse_place(format_place(("top", *steps))) == ("top", *steps)


@seeded
@given(st.integers(0, 10**6), st.lists(st.sampled_from("VNE"), min_size=1))
def test_keys_are_pressed_in_order_from_their_second(second, letters):
    times_s, keys = zip(*parse_keys(f"{second}:{' '.join(letters)}"), strict=True)
    assert [Key(key).name[0] for key in keys] == letters
    assert list(times_s) == pytest.approx([second + 0.3 * n for n in range(len(letters))])


@pytest.mark.parametrize(
    "parse",
    [
        lambda text: load_scenario("moon", [parse_setting(text)]),
        lambda text: load_scenario("moon", [parse_setting(f"burns{text}=1")]),
        lambda text: parse_grid([f"a={text}"]),
        parse_keys,
        Tcp.parse,
    ],
    ids=["--set", "a key", "--vary", "--keys", "--connect"],
)
@seeded
@given(text=TYPED)
def test_any_text_of_an_option_is_taken_or_refused(parse, text):
    with refusal_allowed:
        assert parse(text) is not None


@seeded
@given(st.sampled_from(["break", "watch", "print", "memory", "list", "delete", "help", ""]), TYPED)
def test_any_line_to_the_debugger_is_obeyed_or_refused(command, text):
    session = Session(Debugger(assemble(".space a1, 2\n.fixed boot at 0o4000\nb: TCF b")))
    with refusal_allowed:
        assert isinstance(session.execute(f"{command or 'no'} {text}"), str)
