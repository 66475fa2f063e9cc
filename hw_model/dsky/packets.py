"""Virtual AGC's packets: `00uccccc 01cccvvv 10vvvvvv 11vvvvvv`."""

import re
from typing import NamedTuple

from construct import BitsInteger, BitStruct, Const, Flag

_LAYOUT = BitStruct(
    Const(0, BitsInteger(2)),
    "is_mask" / Flag,
    "channel_high" / BitsInteger(5),
    Const(1, BitsInteger(2)),
    "channel_low" / BitsInteger(3),
    "value_high" / BitsInteger(3),
    Const(2, BitsInteger(2)),
    "value_middle" / BitsInteger(6),
    Const(3, BitsInteger(2)),
    "value_low" / BitsInteger(6),
)
_IN_STEP = re.compile(rb"[\x00-\x3f][\x40-\x7f][\x80-\xbf][\xc0-\xff]")


class Packet(NamedTuple):
    channel: int
    value: int
    is_mask: bool = False

    def to_bytes(self) -> bytes:
        fields = {
            "is_mask": self.is_mask,
            "channel_high": self.channel >> 3,
            "channel_low": self.channel & 0o7,
            "value_high": self.value >> 12,
            "value_middle": self.value >> 6 & 0o77,
            "value_low": self.value & 0o77,
        }
        return bytes(_LAYOUT.build(fields))


class PacketReader:
    """Finds the packets in a stream, however it is cut up, and skips the bytes between them."""

    def __init__(self) -> None:
        self._tail = b""

    def feed(self, data: bytes) -> list[Packet]:
        data = self._tail + data
        # No packet can start in the last three bytes of another, so none is found twice.
        self._tail = data[-3:]
        return [
            Packet(
                fields.channel_high << 3 | fields.channel_low,
                fields.value_high << 12 | fields.value_middle << 6 | fields.value_low,
                fields.is_mask,
            )
            for fields in map(_LAYOUT.parse, _IN_STEP.findall(data))
        ]
