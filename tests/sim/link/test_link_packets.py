"""The packet reader, on random packets and on what is none."""

import contextlib
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sim.link import packets as p
from tests.sim.link import wire

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=100)


def unsigned(bits):
    return st.integers(0, 2**bits - 1)


def signed(bits):
    return st.integers(-(2 ** (bits - 1)), 2 ** (bits - 1) - 1)


cycles, texts = unsigned(64), st.text("abc σ→", max_size=40)
u8, u16 = unsigned(8), unsigned(16)
profiles = st.tuples(u8, u16, u16, st.floats(0.1, 1e5), u8, u8).map(list)
commands = st.lists(st.tuples(unsigned(8), unsigned(16), signed(32), cycles), max_size=6)
writes = st.lists(st.tuples(cycles, unsigned(16), signed(16)), max_size=6)
packets = st.one_of(
    st.builds(p.Hello, cycles, texts),
    st.builds(p.Welcome, cycles, profiles, unsigned(32), unsigned(32), unsigned(32), texts),
    st.builds(p.Fetch, cycles),
    st.builds(p.Piece, cycles, st.binary(max_size=60)),
    st.builds(p.Ready, cycles, st.booleans()),
    st.builds(p.Run, cycles, cycles, commands),
    st.builds(p.Report, cycles, unsigned(32), writes),
    st.builds(p.End, cycles, st.booleans(), texts),
)


def read(data):
    reader = p.Reader()
    reader.feed(data)
    return reader.take()


def salvage(data):
    """All that the reader finds. Each turn must use up a byte, so that noise cannot hang it."""
    reader, found = p.Reader(), []
    reader.feed(data)
    for _ in range(len(data) + 1):
        with contextlib.suppress(p.PacketError):
            if (packet := reader.take()) is None:
                return found
            found.append(packet)
    raise AssertionError("the reader made no progress")


@seeded
@given(st.lists(packets, max_size=4), st.integers(1, 70))
def test_packets_come_through_however_the_stream_is_cut(sent, piece_bytes):
    stream, reader, found = b"".join(map(p.encode, sent)), p.Reader(), []
    for at in range(0, len(stream), piece_bytes):
        reader.feed(stream[at : at + piece_bytes])
        found += iter(reader.take, None)
    assert [(type(each), each) for each in found] == [(type(each), each) for each in sent]
    assert not reader.within_packet


@seeded
@given(cycles, cycles, commands, writes)
def test_the_bytes_are_those_of_the_manual(cycle, until_cycle, commands, writes):
    assert p.encode(p.Run(cycle, until_cycle, commands)) == wire.run(cycle, until_cycle, *commands)
    assert p.encode(p.Report(cycle, 7, writes)) == wire.report(cycle, *writes, restarts=7)


def test_no_flipped_bit_and_no_cut_goes_unseen():
    data = wire.report(5000, (4000, 0o170, -3), (5000, 0o300, 0))
    assert all(read(data[:size]) is None for size in range(len(data)))
    for bit in range(8 * len(data)):
        damaged = (int.from_bytes(data) ^ 1 << bit).to_bytes(len(data))
        with pytest.raises(p.PacketError):
            read(damaged + bytes(1024))


@seeded
@given(st.integers(0, 10), st.binary(max_size=60))
def test_any_body_with_a_good_checksum_is_a_packet_or_a_named_error(kind, body):
    try:
        assert p.encode(read(wire.packet(kind, 9, body)))[5] == kind
    except p.PacketError as error:
        assert "kind" in str(error) or "its fields" in str(error)


@pytest.mark.parametrize("seed", range(20))
def test_a_packet_is_found_after_noise_and_after_one_cut_short(seed):
    draw, hello = random.Random(seed), wire.packet(wire.HELLO, body=b"here")
    noise = draw.randbytes(draw.randrange(3000)) + hello[: draw.randrange(len(hello))]
    assert salvage(noise + hello + bytes(1100)) == [p.Hello(0, "here")]


def test_a_length_is_refused_before_its_body_is_awaited():
    assert read(wire.packet(wire.PIECE, body=bytes(1024))) == p.Piece(0, bytes(1024))
    with pytest.raises(p.PacketError, match="1,025 bytes; the limit is 1,024"):
        read(wire.packet(wire.PIECE, body=bytes(1025))[:16])
    assert (p.MAX_COMMANDS, p.MAX_WRITES) == (67, 84)


def test_another_version_is_named_from_its_first_five_bytes():
    with pytest.raises(p.VersionError, match="version 2, not version 1"):
        read(b"MIDC\2")


def test_text_is_bounded_and_cannot_steer_a_terminal():
    assert read(wire.packet(wire.HELLO, body=b"a\x1b[2J\n\xff")).name == "a [2J \ufffd"
    assert len(p.encode(p.End(0, True, "σ" * 5000))) <= 1044


def test_a_number_that_does_not_fit_is_an_error_of_the_link():
    with pytest.raises(p.LinkError, match="too large for the link's RUN"):
        p.encode(p.Run(0, 1, [(p.Action.PULSE, 0o37, 2**31, 0)]))
