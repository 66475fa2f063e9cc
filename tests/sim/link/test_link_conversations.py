"""The remote board beside a local one, and conversations of version 1 beside today's code."""

import contextlib
import random
from pathlib import Path

import pytest

from hw_model.assembler import assemble
from hw_model.board import Counter, Interrupt
from hw_model.computer import Computer
from hw_model.profile import Profile
from sim import link
from sim.link.listener import listen_on
from sim.link.remote import RemoteBoard
from tests.sim.link import wire
from tests.sim.link.wire import Wire

FORMATS = Path(__file__).parents[2] / "formats"

# Echoes an input, a counter and a word of memory, many times between two strobes.
ECHO = """
.fixed start at 0o4000
        TCF echo
.fixed mark at 0o4030
        WRITE 0o171
        RESUME
.fixed body
echo:   CA =TURNS
.again: TS 0o101
        CA NEWJOB
        READ 0o200
        WRITE 0o170
        CA 0o37
        WRITE 0o170
        CA 0o100
        WRITE 0o170
        CCS 0o101
        TCF .again
        WRITE 0o300
        TCF echo
"""


def echo_rope(turns):
    return assemble(ECHO.replace("TURNS", str(turns))).rope


@contextlib.contextmanager
def remote_board(listening, rope):
    with contextlib.closing(listening):
        peer, _ = listening.wait_for_board(120, 120)
        board = RemoteBoard(120, None)
        board.welcome(peer, listening, "echo", rope.to_bytes(), Profile())
        yield board
        peer.end(board.cycle, None)


def pester(board, seed, turns):
    """Do all that a device can, at random; give all that could be seen."""
    draw, seen = random.Random(seed), []
    deeds = [
        lambda: board.set_channels(0o200, [draw.randint(-16383, 16383)] * draw.choice([1, 150])),
        lambda: board.interrupt(Interrupt(0o4030)),
        lambda: board.pulse(Counter(0o37), draw.randint(-200, 200), draw.randrange(3000)),
        lambda: board.flip(0o100, draw.randrange(15)),
        *[board.standby, board.wake, board.wake, board.restart],
    ]
    for _ in range(turns):
        draw.choice(deeds)()
        board.run(board.cycle + draw.randint(1, 4000), lambda *write: seen.append(write))
        seen.append((board.cycle, board.cycles_executed, board.restart_count))
    return seen


def test_a_remote_board_cannot_be_told_from_a_local_one_even_when_packets_overflow(beside):
    rope, listening = echo_rope(100), listen_on(link.Tcp(0))
    far = beside(link.run_board, listening.place)
    with remote_board(listening, rope) as board:
        assert pester(board, 1, 300) == pester(Computer(rope), 1, 300)
    assert far.result().round_trips > 400 and board.restart_count > 5


def recorded(name):
    lines = (FORMATS / name).read_text().splitlines()
    said = (line.split() for line in lines if not line.startswith("#"))
    return [(speaker, bytes.fromhex(data)) for speaker, data in said]


def test_todays_server_flies_with_a_recorded_board(server):
    place, served = server(settings={"errors.scale": 0})
    with Wire.to(place) as board:
        for speaker, data in recorded("link-1-foreign.txt"):
            if speaker == "board":
                board.send(data)
            elif data[5] == wire.WELCOME:  # The rope changes with the flight program.
                assert board.expect(wire.WELCOME)[:15] == data[16:31]
            else:
                assert board.receive() == data
    assert served.result().passed
    assert served.result().delta_v_m_s == pytest.approx(3.0, abs=0.01)


def test_todays_board_flies_with_a_recorded_server(beside, listener, listening_at):
    board = beside(link.run_board, listening_at)
    with Wire(listener.accept()[0]) as to_board:
        for speaker, data in recorded("link-1-rope.txt"):
            if speaker == "server":
                to_board.send(data)
            else:
                assert to_board.receive() == data
    assert (board.result().scenario, board.result().failure) == ("echo", None)
