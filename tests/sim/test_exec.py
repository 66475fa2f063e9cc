"""`midcourse exec`, `assemble` and `disassemble`, as a user runs them."""

import gzip
import json
import os
import random
import select
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from hw_model.dsky.packets import Packet, PacketReader
from sim.cli import main
from tests.ropes import real_rope

DATA = Path(__file__).parents[1] / "hw_model" / "data"
COMMAND = [sys.executable, "-c", "from sim.cli import main; main()"]

# Shows PROG 42, and each key's code on the right of VERB; that of key 3 lights the digit 1.
ECHO = """
.fixed boot at 0o4000
        CA =11<<11 | 15<<5 | 25
        WRITE 0o10
idle:   CA NEWJOB
        TCF idle
.fixed keys at 0o4024
        CA =10<<11
        ROR 0o15
        WRITE 0o10
        RESUME
"""


@pytest.fixture
def midcourse(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["midcourse", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        out, err = capsys.readouterr()
        assert (stop.value.code or 0) == status, err
        return err if status else out

    return run


@pytest.fixture
def echo(midcourse, tmp_path):
    Path("echo.agc").write_text(ECHO)
    midcourse("assemble", "echo.agc", "--out", "echo.rope")
    return tmp_path / "echo.rope"


def rows(path):
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt") as file:
        return file.read().splitlines()


def assert_same_trace(midcourse, rope, name, out):
    expected = rows(DATA / f"{name}.csv.gz")
    midcourse("exec", rope, "--cycles", expected[-1].split(",")[0], "--trace", out)
    assert rows(Path(out)) == expected


@pytest.mark.parametrize("program", ["core", "rupts", "edges"])
@pytest.mark.parametrize(("seed", "out"), [(1, "trace.csv"), (2, "trace.csv.gz")])
def test_traces_equal_the_netlists(midcourse, program, seed, out):
    assert_same_trace(midcourse, DATA / f"{program}-{seed}.bin", f"{program}-{seed}", out)


def test_comanches_trace_equals_the_netlists(midcourse):
    assert_same_trace(midcourse, real_rope("Comanche055"), "Comanche055", "trace.csv")


@pytest.mark.parametrize(
    ("name", "cause", "cycles"),
    [
        ("parity", "parity", [85]),
        ("tctrap", "tc-trap", [855]),
        ("notc", "tc-trap", [853]),
        ("norupt", "rupt-lock", [5120, 18775]),
        ("watchman", "night-watchman", [109227]),
    ],
)
def test_restarts_are_reported(midcourse, name, cause, cycles):
    run = json.loads(midcourse("exec", DATA / f"{name}.bin", "--cycles", cycles[-1] + 20, "--json"))
    assert run["restarts"] == [{"cycle": pytest.approx(at, abs=8), "cause": cause} for at in cycles]


EIGHTS = {"prog": "88", "verb": "88", "noun": "88", "r1": "+88888", "r2": "+88888", "r3": "+88888"}
BANK_SUM = {"verb": "05", "noun": "01", "r1": "77777", "r2": "00000", "r3": "50114"}
CLOCK = {"verb": "16", "noun": "36", "r1": "+00000", "r2": "+00000", "r3": "+02983"}


@pytest.mark.parametrize(
    ("name", "keys", "after_s", "expected"),
    [
        ("Comanche055", "3:V36E,9:V35E", 13, EIGHTS),
        ("Comanche055", "3:V36E,9:V91E", 20, BANK_SUM),
        ("Comanche055", "3:V36E,9:V16N36E", 30, CLOCK),
        ("Validation", "3.5:PRO", 50, {"prog": "77"}),
    ],
)
def test_real_ropes_give_their_displays(midcourse, name, keys, after_s, expected):
    cycles = round(after_s / 11.71875e-6)
    out = midcourse("exec", real_rope(name), "--cycles", cycles, "--keys", keys, "--json")
    display = json.loads(out)["display"]
    assert {key: display[key] for key in expected} == expected


def test_json_of_a_typed_run(midcourse, echo):
    run = json.loads(midcourse("exec", echo, "--cycles", 1000, "--keys", "0.01:3", "--json"))
    assert run.pop("seconds") > 0
    assert run.pop("cycles") in (1000, 1001)
    blank = " " * 5
    display = {"prog": "42", "verb": " 1", "noun": "  ", "r1": blank, "r2": blank, "r3": blank}
    assert run == {"restarts": [], "restart_count": 0, "display": display}


def test_keys_follow_the_profiles_clock(midcourse, echo):
    Path("slow.toml").write_text("cycle_time_us = 100")
    arguments = "exec", echo, "--cycles", 1000, "--keys", "0.05:3"
    assert "VERB   " in midcourse(*arguments)
    assert "VERB  1" in midcourse(*arguments, "--computer", "slow.toml")


def test_a_wide_rope_carries_its_word_length(midcourse, echo):
    midcourse("assemble", "echo.agc", "--out", "wide.rope", "--word-bits", 24)
    assert "PROG 42" in midcourse("exec", "wide.rope", "--cycles", 100)
    assert "02,4002 00001010  WRITE 0o10" in midcourse("disassemble", "wide.rope")


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (b"", "is empty"),
        (b"\x00\x01\x02", "odd length"),
        (bytes(90_000), "too large"),
        (b"name = 'moon'\n", "not a rope"),
        (random.Random(0).randbytes(4096), "not a rope"),
    ],
    ids=["empty", "odd", "oversized", "text", "noise"],
)
def test_a_bad_rope_is_named_and_exits_2(midcourse, contents, message):
    Path("bad.bin").write_bytes(contents)
    error = midcourse("exec", "bad.bin", "--cycles", 10, status=2)
    assert "bad.bin" in error
    assert message in error


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("exec missing.rope --cycles 1", "cannot read the rope missing.rope"),
        ("exec echo.rope", "--cycles"),
        ("exec echo.rope --cycles -1", "cycles is -1"),
        ("exec echo.rope --cycles 1 --rate 0", "rate is 0"),
        ("exec echo.rope --cycles 1 --keys 3:X", "no key X"),
        ("exec echo.rope --cycles 1 --trace echo.agc/a.csv", "cannot make the folder"),
        ("exec echo.rope --cycles 1 --trace .", "is a folder"),
        ("exec echo.rope --cycles 1 --trace echo.rope", "is an input"),
        ("exec echo.rope --cycles 1 --listen dsky", "PORT or HOST:PORT"),
        ("exec echo.rope --cycles 1 --listen 70000", "cannot listen"),
        ("exec echo.rope --cycles 1 --dsky", "needs a terminal"),
        ("assemble echo.agc --out echo.agc", "is an input"),
        ("assemble echo.agc --out x --word-bits 8", "15 to 32"),
        ("assemble echo.rope --out x", "not a text file"),
    ],
)
def test_bad_arguments_exit_2(midcourse, echo, arguments, message):
    assert message in midcourse(*arguments.split(), status=2)


def test_a_peripheral_attaches_late_and_types(echo):
    command = [*COMMAND, "exec", str(echo), "--listen", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            host, port = process.stderr.readline().split()[-1].split(":")
            assert host == "127.0.0.1"
            with socket.create_connection((host, int(port)), timeout=120) as client:
                reader = PacketReader()
                heard = (
                    each for data in iter(lambda: client.recv(4), b"") for each in reader.feed(data)
                )
                assert Packet(0o10, 11 << 11 | 15 << 5 | 25) in heard
                client.sendall(Packet(0o15, 3).to_bytes())
                assert Packet(0o10, 10 << 11 | 3) in heard
        finally:
            process.kill()


def test_a_person_types_on_the_panel(echo):
    pty = pytest.importorskip("pty", reason="needs a POSIX terminal")
    screen, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "NO_COLOR": "1", "COLUMNS": "80", "LINES": "24"}
    command = [*COMMAND, "exec", str(echo), "--dsky", "--json"]
    streams = {"stdin": terminal, "stderr": terminal, "stdout": subprocess.PIPE}

    def wait_for(text):
        seen = b""
        while text not in seen:
            assert select.select([screen], [], [], 120)[0]
            seen += os.read(screen, 4096)
            assert len(seen) < 1 << 18

    with subprocess.Popen(command, env=environment, **streams) as process:
        try:
            wait_for(b"4 2")
            os.write(screen, b"3")
            wait_for(b"  1\x1b")
            os.write(screen, b"q")
            assert json.loads(process.communicate(timeout=120)[0])["display"]["verb"] == " 1"
        finally:
            process.kill()
            os.close(screen)
            os.close(terminal)


@pytest.mark.parametrize(
    ("option", "causes"),
    [
        ("10", []),
        ("12", ["tc-trap", "tc-trap", "rupt-lock", "rupt-lock", "night-watchman", "parity"]),
    ],
    ids=["instructions and memory", "alarms"],
)
def test_borealis_finds_no_fault(midcourse, option, causes):
    keys = f"3:V36E,6:V21N27E,10:{option}E,340:V05N31E"
    out = midcourse("exec", real_rope("Borealis"), "--keys", keys, "--cycles", 30_000_000, "--json")
    run = json.loads(out)
    assert [restart["cause"] for restart in run["restarts"]] == causes
    # Its list of alarms holds that of a start from blank memory, and not 01102, a failed test.
    assert [run["display"][row] for row in ("r1", "r2", "r3")] == ["00000", "01107", "00000"]
