"""The packets of the link, as docs/link.md describes them. Each is stamped with a cycle."""

import io
import struct
import zlib
from collections.abc import Sequence
from enum import IntEnum
from typing import Any, NamedTuple

import construct as c

from hw_model.errors import RunError

SYNC = b"MIDC"
VERSION = 1
"""Every version begins a packet with `SYNC` and its own number."""
MAX_BODY_BYTES = 1024
_MAX_TEXT_BYTES = 500


class LinkError(RunError):
    """The other end has gone, or cannot be understood."""


class PacketError(LinkError):
    """Bytes that are no packet. The message completes "it sent …"."""


class VersionError(PacketError):
    """A packet of another version."""


class Action(IntEnum):
    SET = 1
    INTERRUPT = 2
    PULSE = 3
    STANDBY = 4
    WAKE = 5
    RESTART = 6
    FLIP = 7


class Hello(NamedTuple):
    cycle: int
    name: str


class Welcome(NamedTuple):
    cycle: int
    profile: Sequence[Any]
    """The fields of a `Profile`, in order."""
    rope_bytes: int
    rope_checksum: int
    timeout_ms: int
    scenario: str


class Fetch(NamedTuple):
    cycle: int


class Piece(NamedTuple):
    cycle: int
    data: bytes


class Ready(NamedTuple):
    cycle: int
    foreign: bool
    """The board runs something other than the scenario's rope."""


class Run(NamedTuple):
    cycle: int
    until_cycle: int
    commands: Sequence[Sequence[int]]


class Report(NamedTuple):
    cycle: int
    restarts: int
    writes: Sequence[Sequence[int]]


class End(NamedTuple):
    cycle: int
    failed: bool
    cause: str


Packet = Hello | Welcome | Fetch | Piece | Ready | Run | Report | End


def _printable(data: bytes, _: object) -> str:
    """Text from the other end is shown on a terminal, so it keeps no control characters."""
    return "".join(each if each.isprintable() else " " for each in data.decode(errors="replace"))


def _clipped(text: str, _: object) -> bytes:
    return text.encode(errors="replace")[:_MAX_TEXT_BYTES]


_TEXT = c.ExprAdapter(c.GreedyBytes, _printable, _clipped)
_HEADER = c.Sequence(
    "sync" / c.Bytes(len(SYNC)),
    "version" / c.Int8ub,
    "kind" / c.Int8ub,
    "length" / c.Int16ub,
    "cycle" / c.Int64ub,
)

_PROFILE = c.Sequence(
    "word_bits" / c.Int8ub,
    "fixed_words" / c.Int16ub,
    "erasable_words" / c.Int16ub,
    "cycle_time_us" / c.Float64b,
    "multiply_cycles" / c.Int8ub,
    "divide_cycles" / c.Int8ub,
)
_COMMAND = c.Sequence(
    "action" / c.Int8ub, "address" / c.Int16ub, "value" / c.Int32sb, "span" / c.Int64ub
)
_WRITE = c.Sequence("cycle" / c.Int64ub, "channel" / c.Int16ub, "digit" / c.Int16sb)

_BODIES: dict[type[Packet], Any] = {
    Hello: c.Sequence("name" / _TEXT),
    Welcome: c.Sequence(
        "profile" / _PROFILE,
        "rope_bytes" / c.Int32ub,
        "rope_checksum" / c.Int32ub,
        "timeout_ms" / c.Int32ub,
        "scenario" / _TEXT,
    ),
    Fetch: c.Sequence(),
    Piece: c.Sequence("data" / c.GreedyBytes),
    Ready: c.Sequence("foreign" / c.Flag),
    # A flight is thousands of these two, and compiled they take a quarter of the time.
    Run: c.Sequence(
        "until_cycle" / c.Int64ub, "commands" / c.PrefixedArray(c.Int8ub, _COMMAND)
    ).compile(),
    Report: c.Sequence(
        "restarts" / c.Int32ub, "writes" / c.PrefixedArray(c.Int8ub, _WRITE)
    ).compile(),
    End: c.Sequence("failed" / c.Flag, "cause" / _TEXT),
}
_KINDS = dict(enumerate(_BODIES, 1))
_CODES = {kind: code for code, kind in _KINDS.items()}
_QUICK_HEADER = _HEADER.compile()
_HEADER_BYTES: int = _HEADER.sizeof()
_CHECKSUM_BYTES = 4

MAX_COMMANDS: int = (MAX_BODY_BYTES - len(_BODIES[Run].build((0, [])))) // _COMMAND.sizeof()
MAX_WRITES: int = (MAX_BODY_BYTES - len(_BODIES[Report].build((0, [])))) // _WRITE.sizeof()


def name_of(kind: type[Packet]) -> str:
    return kind.__name__.upper()


def encode(packet: Packet) -> bytes:
    kind = type(packet)
    try:
        body = _BODIES[kind].build(packet[1:])
        data: bytes = _QUICK_HEADER.build((SYNC, VERSION, _CODES[kind], len(body), packet.cycle))
    except (c.ConstructError, struct.error):
        raise LinkError(f"a number is too large for the link's {name_of(kind)} packet") from None
    data += body
    return data + zlib.crc32(data).to_bytes(_CHECKSUM_BYTES)


class Reader:
    """Finds the packets in bytes that come in pieces of any size."""

    def __init__(self) -> None:
        self._held = b""

    def feed(self, data: bytes) -> None:
        self._held += data

    @property
    def within_packet(self) -> bool:
        return bool(self._held)

    def take(self) -> Packet | None:
        """The next packet, if it is all here. After a `PacketError` it looks for another sync."""
        try:
            return self._take() if self._held else None
        except PacketError:
            start = self._held.find(SYNC[:1], 1)
            self._held = self._held[start:] if start > 0 else b""
            raise

    def _take(self) -> Packet | None:
        held = self._held
        if not SYNC.startswith(held[: len(SYNC)]):
            raise PacketError(f"noise where a packet should begin ({held[:8].hex(' ')})")
        if len(held) > len(SYNC) and (version := held[len(SYNC)]) != VERSION:
            raise VersionError(f"a packet of protocol version {version}, not version {VERSION}")
        if len(held) < _HEADER_BYTES:
            return None
        _, _, code, length, cycle = _QUICK_HEADER.parse(held)
        if length > MAX_BODY_BYTES:
            raise PacketError(f"a body of {length:,} bytes; the limit is {MAX_BODY_BYTES:,}")
        end = _HEADER_BYTES + length
        if len(checksum := held[end : end + _CHECKSUM_BYTES]) < _CHECKSUM_BYTES:
            return None
        if int.from_bytes(checksum) != zlib.crc32(held[:end]):
            raise PacketError("a packet with a wrong checksum")
        if code not in _KINDS:
            raise PacketError(f"a packet of the unknown kind {code}")
        packet = _parsed(_KINDS[code], cycle, held[_HEADER_BYTES:end])
        self._held = held[end + _CHECKSUM_BYTES :]
        return packet


def _parsed(kind: type[Packet], cycle: int, body: bytes) -> Packet:
    stream = io.BytesIO(body)
    try:
        fields = _BODIES[kind].parse_stream(stream)
    except (c.ConstructError, struct.error):
        raise PacketError(f"a {name_of(kind)} packet that is too short for its fields") from None
    if stream.tell() < len(body):
        raise PacketError(f"a {name_of(kind)} packet that is longer than its fields")
    return kind(cycle, *fields)
