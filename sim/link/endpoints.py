"""Where the two ends meet."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from hw_model.errors import InputError

_ADDRESS = re.compile(r"(?:\[(?P<six>[^\]]+)\]|(?P<host>[^:/\[\]]+)):(?P<port>[0-9]{1,9})")
_MOST_BAUD = 100_000_000


@dataclass(frozen=True)
class Tcp:
    """A TCP port. A server given port 0 takes any that is free."""

    port: int
    host: str = "127.0.0.1"

    def __post_init__(self) -> None:
        if not 0 <= self.port <= 0xFFFF:
            raise InputError(f"there is no port {self.port}; ports go up to 65535")
        try:
            named = bool(self.host.encode("idna")) and self.host.isprintable()
        except UnicodeError:
            named = False
        if not named:  # To the system an empty name means every interface.
            raise InputError(f"{self.host!r} is not a host; write it like 127.0.0.1")

    @classmethod
    def parse(cls, text: str) -> "Tcp":
        """From `HOST:PORT`, with an IPv6 address in brackets."""
        if not (found := _ADDRESS.fullmatch(text)):
            raise InputError(f"'{text}' is not HOST:PORT (--connect); write it like 127.0.0.1:7000")
        return cls(int(found["port"]), found["six"] or found["host"])

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


@dataclass(frozen=True)
class Serial:
    """A serial port, such as /dev/ttyUSB0 or COM3."""

    device: str
    baud: int = 115_200

    def __post_init__(self) -> None:
        if not 0 < self.baud <= _MOST_BAUD:
            raise InputError(f"--baud is {self.baud}; it must be 1 to {_MOST_BAUD:,}")

    def __str__(self) -> str:
        return self.device


@dataclass(frozen=True)
class Pty:
    """A pseudo-terminal that the server makes, and links to from a path while it serves."""

    path: str | Path

    def __post_init__(self) -> None:
        if not hasattr(os, "openpty"):
            raise InputError("this system has no pseudo-terminals (--pty); use --port or --serial")

    def __str__(self) -> str:
        return str(self.path)
