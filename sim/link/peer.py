"""The other end of a line: packets go to it, and come from it in time or not at all."""

import contextlib
import time
from typing import TypeVar

from hw_model.errors import InputError
from sim.link.packets import (
    End,
    Hello,
    LinkError,
    Packet,
    PacketError,
    Reader,
    VersionError,
    encode,
    name_of,
)
from sim.link.transports import Line, reason

_Kind = TypeVar("_Kind", bound=Packet)
_LINGER_S = 0.5
_LIMITS_S = 0.1, 1_000_000


def check_seconds(flag: str, seconds: float) -> None:
    least, most = _LIMITS_S
    if not least <= seconds <= most:
        raise InputError(f"{flag} is {seconds:g}; it must be {least:g} to {most:,} seconds")


class Peer:
    def __init__(self, line: Line, name: str) -> None:
        self.name = name
        self.noise: PacketError | None = None
        """The first thing that `look_for` could not read."""
        self.last_sent_cycle = 0
        self._line = line
        self._reader = Reader()
        self._has_ended = False

    def send(self, packet: Packet) -> None:
        self.last_sent_cycle = packet.cycle
        try:
            self._line.write(encode(packet))
        except OSError as error:
            raise self._gone(error) from None

    def receive(self, timeout_s: float, *kinds: type[_Kind]) -> _Kind:
        """The next packet, which must be whole in time and of one of the kinds."""
        deadline, overdue = time.monotonic() + timeout_s, False
        while True:
            try:
                packet = self._reader.take()
            except PacketError as error:
                raise self.sent(str(error)) from None
            if isinstance(packet, kinds):
                return packet
            if isinstance(packet, End):
                raise self._ended(packet)
            if packet is None and overdue:
                how = "left a packet unfinished" if self._reader.within_packet else "was silent"
                raise LinkError(f"{self.name} timed out: it {how} for {timeout_s:g} s")
            if packet is None:
                # One read follows the deadline, in case it is this process that was held up.
                overdue = time.monotonic() > deadline
                self._read()
            elif not isinstance(packet, Hello):  # A board may say that several times.
                raise self.sent(f"{name_of(type(packet))} where {name_of(kinds[0])} was due")

    def look_for(self, kind: type[_Kind]) -> _Kind | None:
        """Read once, and look for a greeting among whatever a line carries before it is in use."""
        self._read()
        while True:
            try:
                packet = self._reader.take()
            except VersionError as error:
                raise VersionError(f"{self.name} sent {error}") from None
            except PacketError as error:
                self.noise = self.noise or self.sent(str(error))
                continue
            if packet is None or isinstance(packet, kind):
                return packet
            if isinstance(packet, End) and kind is not Hello:
                raise self._ended(packet)
            self.noise = self.noise or self.sent(f"{name_of(type(packet))} before a greeting")

    def sent(self, what: str) -> PacketError:
        return PacketError(f"{self.name} sent {what}")

    def end(self, cycle: int, failure: str | None) -> None:
        """Say why, if anyone is still there, and stay until that is heard: closing may lose it."""
        with contextlib.suppress(LinkError):
            self.send(End(cycle, failure is not None, failure or ""))
            if not self._has_ended:
                self.receive(_LINGER_S, End)

    def acknowledge(self, end: End) -> None:
        self._has_ended = True
        self.end(end.cycle, None)

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._line.close()

    def _read(self) -> None:
        try:
            self._reader.feed(self._line.read())
        except OSError as error:
            raise self._gone(error) from None

    def _gone(self, error: OSError) -> LinkError:
        return LinkError(f"{self.name} has gone: {reason(error)}")

    def _ended(self, end: End) -> LinkError:
        self._has_ended = True
        return LinkError(f"{self.name} ended the link: {end.cause or 'it gave no cause'}")
