"""Either end dies, hangs, babbles or breaks a rule, and the other says so."""

import csv
import json
import os
import random
import socket
import subprocess
import sys
import time

import pytest

from hw_model.assembler import assemble
from hw_model.errors import RunError
from hw_model.rope import Rope
from sim import link
from tests.sim.link import wire
from tests.sim.link.wire import Wire

TIMEOUT_S = 0.5
NOISE = random.Random(1).randbytes(500)
ROPE = Rope.from_words({0o4000: 0o14000}).to_bytes()
COMMAND = [sys.executable, "-c", "from sim.cli import main; main()"]


@pytest.mark.parametrize(
    ("last_words", "cause"),
    [
        (None, "the board has gone"),
        (lambda data: b"", "the board timed out: it was silent for 3 s"),
        (lambda data: NOISE, "the board sent noise where a packet should begin"),
        (lambda data: data[:-1] + bytes([data[-1] ^ 1]), "a packet with a wrong checksum"),
    ],
    ids=["dies", "hangs", "noise", "checksum"],
)
def test_a_board_that_fails_in_flight_leaves_the_history_so_far(
    server, beside, listener, listening_at, last_words, cause, tmp_path
):
    place, served = server(timeout_s=3, out=tmp_path)
    board = beside(link.run_board, listening_at)
    said, to_board, to_server = wire.relay(listener, place, lambda said: len(said) < 600)
    with to_board, to_server:
        if last_words is None:
            to_server.close()
        else:
            to_server.send(last_words(said[-1][1]))
            assert cause.encode() in to_server.expect(wire.END)
    assert isinstance(board.exception(), RunError)
    assert cause in served.result().failure

    saved = json.loads((tmp_path / "result.json").read_text())
    assert cause in saved["failure"] and saved["miss_km"] is None and saved["sightings"] > 2
    assert saved["computer"]["cycles_elapsed"] == int.from_bytes(said[-2][1][8:16])
    with (tmp_path / "truth.csv").open() as table:
        *_, last = csv.DictReader(table)
    assert float(last["time_s"]) == saved["truth"]["final_time_s"] > 3600


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (wire.report(10)[:20], "left a packet unfinished for 0.5 s"),
        (wire.packet(wire.REPORT, version=2), "protocol version 2, not version 1"),
        (wire.packet(wire.READY, body=b"\0"), "READY where REPORT was due"),
        (wire.packet(wire.END, body=b"\1brown-out"), "the board ended the link: brown-out"),
        (wire.report(0), "stamped 0 for a RUN from 0 to"),
        (wire.report(2**63), "for a RUN from 0 to"),
        (wire.report(10, (11, 0o170, 0)), "with a write at 11"),
        (wire.report(10, (4, 0o170, 0), (4, 0o170, 0)), "with a write at 4, after 4"),
        (wire.report(10, (4, 0o77, 0)), "channel 0o77, which is no device's"),
        (wire.report(10, (4, 0o170, -(2**14))), "does not fit 14 bits"),
        (wire.report(10, (4, 0o300, 0), (6, 0o170, 0)), "goes on after the strobe"),
        (wire.report(2, (2, 0o303, 0)) + wire.report(9, (9, 0o170, 0)), "a write in standby"),
    ],
    ids=range(12),
)
def test_a_board_that_breaks_a_rule_is_told_which(server, answer, cause):
    place, served = server(timeout_s=TIMEOUT_S)
    with Wire.to(place) as board:
        board.send(wire.packet(wire.HELLO) * 2 + wire.packet(wire.READY, body=b"\1") + answer)
        while (data := board.receive())[5] != wire.END:
            pass
    assert cause in served.result().failure
    assert cause.encode() in data


@pytest.mark.parametrize("drip", [wire.packet(wire.HELLO), b"M"], ids=["hellos", "bytes"])
def test_a_trickle_does_not_put_off_the_timeout(server, drip):
    place, served = server(timeout_s=TIMEOUT_S)
    with Wire.to(place) as board:
        board.send(wire.packet(wire.HELLO))
        board.send(wire.packet(wire.PIECE, body=bytes(1000))[:16] * (drip == b"M"))
        with pytest.raises(OSError):
            for _ in range(900):
                board.send(drip)
                time.sleep(0.02)
    assert "timed out" in served.result().failure


@pytest.mark.parametrize(
    ("first_words", "wait_s", "cause"),
    [
        (wire.packet(wire.HELLO, version=2), 600, "protocol version 2, not version 1"),
        (NOISE, 600, "and no hello followed"),
        (b"", 0.3, "no board said hello"),
    ],
    ids=["version", "noise", "silence"],
)
def test_a_flight_with_no_greeting_ends_at_its_start(server, first_words, wait_s, cause, tmp_path):
    place, served = server(timeout_s=TIMEOUT_S, wait_s=wait_s, out=tmp_path)
    with Wire.to(place) as board:
        board.send(first_words)
        assert cause in served.result(120).failure
    assert json.loads((tmp_path / "result.json").read_text())["truth"]["final_time_s"] == 0


def test_the_rope_is_handed_over_once(server):
    place, served = server()
    with Wire.to(place) as board:
        board.send(wire.packet(wire.HELLO) + wire.packet(wire.FETCH) * 400)
        assert "FETCH after the rope's last piece" in served.result().failure


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="no pseudo-terminals here")
def test_a_board_that_lets_go_of_a_pseudo_terminal_has_gone(server, tmp_path):
    place, served = server(link.Pty(tmp_path / "tty"), timeout_s=600)
    with os.fdopen(os.open(place.path, os.O_RDWR | os.O_NOCTTY), "r+b", 0) as terminal:
        terminal.write(wire.packet(wire.HELLO))
        assert terminal.read(4) == b"MIDC"
    assert "the board has gone" in served.result(120).failure


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (None, "has gone"),
        (b"", "no answer to hello in 1 s"),
        (b"220 ready\r\n", "sent noise"),
        (wire.packet(wire.WELCOME, version=3), "protocol version 3, not version 1"),
        (wire.welcome(ROPE, word_bits=40), "an impossible computer: word_bits is 40"),
        (wire.welcome(bytes(2**21)), "a rope of 2,097,152 bytes"),
        (wire.welcome(ROPE) + wire.packet(wire.PIECE), "an empty piece"),
        (wire.welcome(b"ab") + wire.packet(wire.PIECE, body=b"ac"), "a rope with a wrong checksum"),
        (wire.welcome(b"ab") + wire.packet(wire.PIECE, body=b"ab"), "an unreadable rope"),
        (wire.welcome(ROPE, timeout_ms=300), "was silent for 0.3 s"),
    ],
    ids=range(10),
)
def test_the_board_says_what_is_wrong_with_a_greeting(
    beside, listener, listening_at, answer, cause
):
    board = beside(link.run_board, listening_at, wait_s=1 if answer == b"" else 120)
    with Wire(listener.accept()[0]) as to_board:
        to_board.close() if answer is None else to_board.send(answer)
        with pytest.raises(RunError, match=cause):
            board.result()


@pytest.mark.parametrize(
    ("order", "cause"),
    [
        (wire.run(5, 10), "a RUN stamped 5 to a board at 0"),
        (wire.run(0, 10, (9, 0, 0, 0)), "there is no action 9"),
        (wire.run(0, 10, (1, 0o200, 2**14, 0)), "does not fit the 14 bits"),
        (wire.run(0, 10, (7, 0o100, -1, 0)), "a bit is"),
        (wire.run(0, 2**64 - 1, (4, 0, 0, 0)), "the end of a standby"),
    ],
    ids=range(5),
)
def test_the_board_refuses_an_impossible_run(
    beside, listener, listening_at, order, cause, tmp_path
):
    (tmp_path / "rope.bin").write_bytes(ROPE)
    board = beside(link.run_board, listening_at, tmp_path / "rope.bin")
    with Wire(listener.accept()[0]) as to_board:
        to_board.send(wire.welcome(ROPE) + order)
        to_board.expect(wire.HELLO), to_board.expect(wire.READY)
        assert cause.encode() in to_board.expect(wire.END)
    with pytest.raises(RunError, match=cause):
        board.result()


def test_the_board_gives_up_on_a_server_that_never_starts(midcourse):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unheard.getsockname()[1]}"
        message = midcourse("board", "--connect", address, "--wait", 0.2, status=1)
    assert f"cannot reach a server on {address} in 0.2 s" in message


def test_a_failed_mission_fails_both_ends(server, midcourse):
    sleeper = ".fixed start at 0o4000\n CA =16383\n WRITE 0o100\n WRITE 0o301\n"
    assemble(sleeper).rope.write("sleeper.bin")
    place, served = server()
    message = midcourse("board", f"--connect={place}", "--rope=sleeper.bin", "--foreign", status=1)
    assert "had not ended 1 h after arrival" in message
    assert f"the server ended the flight: {served.result().failure}" in message


def test_serve_exits_1_with_one_json_object_when_its_board_is_lost(tmp_path):
    arguments = "serve", "moon", "--port", "0", "--json", "--out", tmp_path
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*COMMAND, *arguments], **pipes) as serving:
        waiting = next(line for line in serving.stderr if line.startswith("Waiting"))
        with Wire.to(link.Tcp.parse(waiting.split()[-1])) as board:
            board.greet()
        out, err = serving.communicate(timeout=120)
    assert serving.returncode == 1
    assert "the flight failed: the board has gone" in err and "not their report" not in err
    assert json.loads(out) == json.loads((tmp_path / "result.json").read_text())


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("serve moon", "one of --port N, --serial DEVICE and --pty PATH"),
        ("serve moon --port 0 --serial none", "one of --port N"),
        ("serve moon --port 70000", "there is no port 70000"),
        ("serve moon --port 0 --host=", "is not a host"),
        ("serve moon --port 0 --engine float", "the float engine has no rope"),
        ("serve moon --port 0 --realtime 0", "give a rate above 0"),
        ("serve moon --port 0 --realtime nan", "give a rate above 0"),
        ("serve moon --port 0 --realtime 1e-9", "would outlast --timeout"),
        ("serve moon --port 0 --timeout 0", "--timeout is 0"),
        ("serve moon --serial ./absent", "cannot serve on ./absent"),
        ("serve moon --serial ./absent --baud 0", "--baud is 0"),
        ("board", "one of --connect HOST:PORT and --serial DEVICE"),
        ("board --connect 7000", "is not HOST:PORT"),
        ("board --connect 127.0.0.1:0", "nothing listens on port 0"),
        ("board --serial ./absent --foreign", "add --rope FILE"),
        ("board --serial ./absent --rope absent.bin", "cannot read the rope"),
    ],
)
def test_bad_input_is_named(midcourse, arguments, cause):
    assert cause in midcourse(*arguments.split(), status=2)


def test_serve_takes_no_port_path_or_folder_that_is_in_use(midcourse, listening_at, tmp_path):
    assert "choose another --port" in midcourse(
        "serve", "moon", "--port", listening_at.port, status=2
    )
    (tmp_path / "notes").write_text("kept")
    assert "--pty" in midcourse("serve", "moon", "--pty", "notes", status=2)
    assert (tmp_path / "notes").read_text() == "kept"
    midcourse("run", "moon", "--out", "run", "--no-report")
    assert "already holds a run" in midcourse("serve", "moon", "--port=0", "--out=run", status=2)
