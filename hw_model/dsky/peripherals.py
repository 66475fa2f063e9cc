"""A server for Virtual AGC's peripherals. It never blocks: the run loop polls it."""

import socket
from dataclasses import dataclass, field

from hw_model.board import FIRST_DEVICE_CHANNEL, Counter, Interrupt
from hw_model.computer import Computer
from hw_model.dsky.display import RELAY_CHANNEL, Display
from hw_model.dsky.keyboard import KEY_INTERRUPTS, Keyboard
from hw_model.dsky.packets import Packet, PacketReader
from hw_model.errors import InputError

_ALL_BITS = 0o77777
_KEY_BITS = 0o37
_FIRST_WIRED_CHANNEL = 0o10  # those below are parts of the processor, or its own outputs
_MAX_BACKLOG_BYTES = 1 << 20
_READ_BYTES = 4096

_FIRST_COUNTER_CHANNEL = 0o200
_COUNTERS = range(0o24, 0o61)
_PULSE_STEPS = {0o0: +1, 0o1: +1, 0o21: +1, 0o2: -1, 0o3: -1, 0o23: -1}

# Two channels that the real machine lacks, but which those peripherals expect.
_UPLINK_CHANNEL, _UPLINK_COUNTER, _UPLINK_INTERRUPT = 0o173, 0o45, Interrupt(0o4034)
_FLASHER_CHANNEL = 0o163
_FLASHER_LAMPS = {"TEMP": 0o10, "KEY REL": 0o20, "OPR ERR": 0o100, "RESTART": 0o200}
_FLASHER_HIDES_VERB_AND_NOUN = 0o40


@dataclass(eq=False)
class _Client:
    connection: socket.socket
    backlog: bytearray
    reader: PacketReader = field(default_factory=PacketReader)
    masks: dict[int, int] = field(default_factory=dict)


class Peripherals:
    """Tells every client what the computer writes, and applies what they send."""

    def __init__(
        self, computer: Computer, display: Display, keyboard: Keyboard, host: str, port: int
    ) -> None:
        self._computer, self._display, self._keyboard = computer, display, keyboard
        self._clients: list[_Client] = []
        self._outputs: dict[int, int] = {}
        try:
            family = socket.AF_INET6 if ":" in host else socket.AF_INET
            self._server = socket.create_server((host, port), family=family)
        except (OSError, OverflowError, TypeError) as error:
            raise InputError(f"cannot listen on {host}:{port}: {error}; choose another") from None
        self._server.setblocking(False)

    @property
    def address(self) -> tuple[str, int]:
        host, port = self._server.getsockname()[:2]
        return host, port

    def write(self, channel: int, bits: int) -> None:
        """Queue a channel's new contents for the next `poll`."""
        if self._outputs.get(channel) == bits and channel not in (0o34, 0o35):
            return  # only on the downlink is a repeated word news
        self._outputs[channel] = bits
        if self._clients:
            data = Packet(channel, bits).to_bytes()
            for client in self._clients:
                client.backlog += data

    def restart(self) -> None:
        """Pass on the channels that a restart has cleared."""
        for channel in [each for each in self._outputs if each < FIRST_DEVICE_CHANNEL]:
            if self._outputs[channel] != (bits := self._computer.channel(channel)):
                self.write(channel, bits)

    def poll(self, time_s: float) -> None:
        """Greet new clients, trade packets with all, and drop those that left or never read."""
        flasher = sum(_FLASHER_LAMPS.get(lamp, 0) for lamp in self._display.lamps(time_s))
        flasher += _FLASHER_HIDES_VERB_AND_NOUN * self._display.hides_verb_and_noun(time_s)
        self.write(_FLASHER_CHANNEL, flasher)
        self._accept()
        for client in self._clients[:]:
            if not self._trade(client):
                self._clients.remove(client)
                client.connection.close()

    def close(self) -> None:
        for client in self._clients:
            client.connection.close()
        self._server.close()

    def _accept(self) -> None:
        while True:
            try:
                connection, _ = self._server.accept()
            except OSError:
                return
            connection.setblocking(False)
            # A program sends only the rows that change, so a latecomer needs all of them.
            state = [Packet(RELAY_CHANNEL, bits) for bits in self._display.rows.values()]
            state += [Packet(*output) for output in self._outputs.items()]
            self._clients.append(_Client(connection, bytearray().join(map(Packet.to_bytes, state))))

    def _trade(self, client: _Client) -> bool:
        """Whether the client is still there. What it sent before it left is still applied."""
        try:
            del client.backlog[: client.connection.send(client.backlog)]
        except BlockingIOError:
            pass
        except OSError:
            client.backlog.clear()
        try:
            data = client.connection.recv(_READ_BYTES)
        except BlockingIOError:
            return len(client.backlog) <= _MAX_BACKLOG_BYTES
        except OSError:
            return False
        for packet in client.reader.feed(data):
            if packet.is_mask:
                client.masks[packet.channel] = packet.value
            else:
                self._apply(packet, client.masks.get(packet.channel, _ALL_BITS))
        return bool(data) and len(client.backlog) <= _MAX_BACKLOG_BYTES

    def _apply(self, packet: Packet, mask: int) -> None:
        channel, value, _ = packet
        if (counter := channel - _FIRST_COUNTER_CHANNEL) in _COUNTERS and value in _PULSE_STEPS:
            self._computer.pulse(Counter(counter), _PULSE_STEPS[value])
        elif channel == _UPLINK_CHANNEL:
            self._computer.poke(_UPLINK_COUNTER, value)
            self._computer.interrupt(_UPLINK_INTERRUPT)
        elif channel in KEY_INTERRUPTS and value & mask & _KEY_BITS:
            self._keyboard.press(value & mask, channel=channel)
        elif _FIRST_WIRED_CHANNEL <= channel < FIRST_DEVICE_CHANNEL:
            self._computer.set_input(channel, value, mask)
