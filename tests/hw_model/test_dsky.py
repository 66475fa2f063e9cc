"""The display, the keyboard and the socket. Expected bytes are worked by hand from the protocol."""

import socket
import time
from contextlib import ExitStack

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hw_model.assembler import assemble
from hw_model.computer import Computer
from hw_model.dsky import Display, Key, Keyboard, Peripherals, Readout, parse_keys
from hw_model.dsky.packets import Packet, PacketReader
from hw_model.errors import InputError

CODES = [21, 3, 25, 27, 15, 30, 28, 19, 29, 31]

KEY_LOGGER = """
.space count, 1
.space log, 4
.fixed boot at 0o4000
idle:   TCF idle
.fixed keys at 0o4024
        READ 0o15
        INDEX count
        TS log
        INCR count
        RESUME
.fixed uplink at 0o4034
        CA 0o45
        TS log
        RESUME
"""


def row(number, left=None, right=None, sign=0):
    left, right = (0 if digit is None else CODES[digit] for digit in (left, right))
    return number << 11 | sign << 10 | left << 5 | right


def test_rows_of_relays_make_the_digits_and_signs():
    display = Display()
    assert display.readout == Readout("  ", "  ", "  ", "     ", "     ", "     ")
    for bits in (
        *(row(11, 6, 3), row(10, 1, 6), row(9, None, 8), row(8, 9, 0), row(7, 1, 2, sign=1)),
        *(row(6, 3, 4), row(5, 5, 6), row(4, 7, 8, sign=1), row(3, 9, 0), row(2, 2, 4)),
        *(row(1, 6, 8), 0),
    ):
        display.write(0o10, bits)
    assert display.readout == Readout("63", "16", " 8", "+01234", "-56789", "02468")


def test_lamps_flash_and_survive_a_restart_only_if_latched():
    display = Display()
    display.write(0o10, 12 << 11 | 0o400)
    display.write(0o11, 0o142)
    assert display.lamps(1.0) == {"PROG", "OPR ERR", "COMP ACTY"}
    assert display.lamps(1.3) == {"PROG", "COMP ACTY"}
    assert [display.hides_verb_and_noun(time_s) for time_s in (1.0, 1.3)] == [False, True]
    display.restart(0)
    assert display.lamps(1.0) == {"PROG", "RESTART"}
    display.write(0o11, 0o1000)
    assert display.lamps(1.0) == {"PROG"}


def test_a_script_types_keys_three_tenths_apart():
    times_s, keys = zip(*parse_keys("3:V30e, 3.5:PRO,9:+ KEYREL RSET"), strict=True)
    assert times_s == pytest.approx([3, 3.3, 3.6, 3.9, 3.5, 9, 9.3, 9.6])
    assert keys == (17, 3, 16, 28, Key.PRO, 26, 25, 18)


@pytest.mark.parametrize("script", ["V36E", "3:", "-1:V", "nan:V", "inf:V", "3:V3X", "3:V,"])
def test_a_bad_script_is_refused(script):
    with pytest.raises(InputError, match="keys '"):
        parse_keys(script)


def test_packet_bytes():
    assert Packet(0o10, 0o54321).to_bytes() == bytes([0x01, 0x45, 0xA3, 0xD1])
    assert Packet(0o15, 0o37, is_mask=True).to_bytes() == bytes([0x21, 0x68, 0x80, 0xDF])
    assert Packet(0o232, 2).to_bytes() == bytes([0x13, 0x50, 0x80, 0xC2])


@settings(derandomize=True, deadline=None, max_examples=50)
@given(
    st.lists(st.builds(Packet, st.integers(0, 255), st.integers(0, 0o77777), st.booleans())),
    st.sampled_from([b"", b"\xff\xff\xff\xff", b"\x01\x45\xa3", b"\x01", b"\x45\xa3\xd1"]),
    st.integers(1, 9),
)
def test_the_reader_regains_step_however_the_stream_is_cut(packets, noise, size):
    stream = b"".join(noise + packet.to_bytes() for packet in packets)
    reader = PacketReader()
    chunks = (stream[at : at + size] for at in range(0, len(stream), size))
    assert [packet for chunk in chunks for packet in reader.feed(chunk)] == packets


class Bench:
    """A computer that logs its keys, served on a free loopback port."""

    def __init__(self, stack):
        self.stack = stack
        self.computer = Computer(assemble(KEY_LOGGER).rope, alarms=False)
        self.display, self.keyboard = Display(), Keyboard(self.computer)
        self.server = Peripherals(self.computer, self.display, self.keyboard, "127.0.0.1", 0)
        stack.callback(self.server.close)

    def attach(self):
        client = self.stack.enter_context(socket.create_connection(self.server.address, timeout=30))
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return client

    def write(self, channel, bits):
        self.display.write(channel, bits)
        self.server.write(channel, bits)

    def run_until(self, condition):
        for _ in range(10_000):
            self.server.poll(1.0)
            self.keyboard.deliver()
            self.computer.run(self.computer.cycle + 1000)
            if condition():
                return
            time.sleep(0.001)
        raise AssertionError("it never happened")

    def receive(self, client, wanted):
        """All that the client hears up to the wanted packet."""
        reader, heard = PacketReader(), []
        client.setblocking(False)

        def has_heard():
            try:
                heard.extend(reader.feed(client.recv(4096)))
            except BlockingIOError:
                return False
            return wanted in heard

        self.run_until(has_heard)
        return heard


@pytest.fixture
def bench():
    with ExitStack() as stack:
        yield Bench(stack)


def send(client, *packets):
    client.sendall(b"".join(Packet(*packet).to_bytes() for packet in packets))


def test_a_latecomer_gets_every_row_and_all_clients_get_news(bench):
    state = [(0o10, row(11, 0, 0)), (0o10, row(10, 3, 7)), (0o11, 0o100), (0o10, 0)]
    for channel, bits in state:
        bench.write(channel, bits)
    clients = bench.attach(), bench.attach()
    for client in clients:
        heard = bench.receive(client, Packet(0o163, 0o100))
        assert {Packet(*each) for each in state} <= set(heard)
    bench.write(0o12, 5)
    for client in clients:
        assert bench.receive(client, Packet(0o12, 5)) == [Packet(0o12, 5)]


def test_a_key_split_across_reads_arrives(bench):
    client = bench.attach()
    for byte in b"\xff" + Packet(0o15, Key.VERB).to_bytes():
        client.sendall(bytes([byte]))
        bench.server.poll(0.0)
    bench.run_until(lambda: bench.computer.peek(0o61) == 1)
    assert bench.computer.peek(0o62) == 17


def test_a_burst_of_keys_loses_none_even_if_the_client_leaves(bench):
    client = bench.attach()
    send(client, (0o15, 17), (0o15, 3), (0o15, 5), (0o15, 28))
    client.close()
    bench.run_until(lambda: bench.computer.peek(0o61) == 4)
    assert [bench.computer.peek(0o62 + n) for n in range(4)] == [17, 3, 5, 28]


def test_a_mask_binds_only_the_client_that_sent_it(bench):
    masked, free = bench.attach(), bench.attach()
    send(masked, (0o32, 0o20000, True), (0o32, 0))
    bench.run_until(lambda: bench.computer.channel(0o32) != 0o77777)
    assert bench.computer.channel(0o32) == 0o57777
    send(free, (0o32, 0o12345))
    bench.run_until(lambda: bench.computer.channel(0o32) == 0o12345)


def test_pulses_step_counters_and_stray_packets_do_nothing(bench):
    stray = (0o200, 0), (0o377, 0), (0o237, 0o77), (0o150, 1), (0o7, 0o100)
    send(bench.attach(), *stray, *[(0o237, 0)] * 5, *[(0o240, 2)] * 3)
    bench.run_until(lambda: bench.computer.peek(0o40) == 0o77774)
    assert (bench.computer.peek(0o37), bench.computer.channel(0o7)) == (5, 0)


def test_an_uplink_word_interrupts(bench):
    send(bench.attach(), (0o173, 0o42721))
    bench.run_until(lambda: bench.computer.peek(0o62) == 0o42721)


def test_proceed_is_held_and_released(bench):
    bench.keyboard.press(Key.PRO)
    bench.run_until(lambda: bench.computer.channel(0o32) == 0o57777)
    bench.run_until(lambda: bench.computer.channel(0o32) == 0o77777)
    assert bench.computer.cycle * 11.71875e-6 == pytest.approx(0.25, abs=0.03)


def test_a_port_in_use_is_bad_input(bench):
    with pytest.raises(InputError, match="cannot listen"):
        Peripherals(bench.computer, bench.display, bench.keyboard, *bench.server.address)
