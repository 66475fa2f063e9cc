"""What carries the bytes. A line that is closed or broken raises `OSError`."""

import os
import select
import socket
from typing import Protocol

import serial

POLL_S = 0.05
"""No read waits longer, so that whoever reads can watch a deadline."""
_READ_BYTES = 4096
_WRITE_S = 5.0


class Line(Protocol):
    def read(self) -> bytes:
        """What has come, which is nothing if `POLL_S` passes first."""

    def write(self, data: bytes) -> None: ...

    def close(self) -> None: ...


class SocketLine:
    def __init__(self, connection: socket.socket) -> None:
        self._socket = connection
        # A small packet must leave at once: its answer is all that anyone is waiting for.
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        connection.settimeout(POLL_S)

    def read(self) -> bytes:
        try:
            data = self._socket.recv(_READ_BYTES)
        except TimeoutError:
            return b""
        if not data:
            raise OSError("the connection was closed")
        return data

    def write(self, data: bytes) -> None:
        self._socket.sendall(data)

    def close(self) -> None:
        self._socket.close()


class SerialLine:
    """Eight bits, no parity, one stop bit and no flow control."""

    def __init__(self, device: str, baud: int) -> None:
        self._port = serial.Serial(
            device, baud, timeout=POLL_S, write_timeout=_WRITE_S, exclusive=True
        )

    def read(self) -> bytes:
        first: bytes = self._port.read(1)
        return first and first + self._port.read(self._port.in_waiting)

    def write(self, data: bytes) -> None:
        self._port.write(data)

    def close(self) -> None:
        self._port.close()


class PtyLine:
    """The near end of a new pseudo-terminal, whose far end is a serial port to other programs."""

    def __init__(self) -> None:
        import tty  # POSIX alone has it.

        self._near, far = os.openpty()
        tty.setraw(far)
        os.set_blocking(self._near, False)
        self.device = os.ttyname(far)
        self._far: int | None = far

    def release_far_end(self) -> None:
        """Leave the far end to whoever has opened it, so that the line breaks when they go."""
        if self._far is not None:
            os.close(self._far)
            self._far = None

    def read(self) -> bytes:
        if not select.select([self._near], [], [], POLL_S)[0]:
            return b""
        if data := os.read(self._near, _READ_BYTES):
            return data
        raise OSError("the terminal was closed")

    def write(self, data: bytes) -> None:
        while data:
            if not select.select([], [self._near], [], _WRITE_S)[1]:
                raise TimeoutError("nothing reads the terminal")
            data = data[os.write(self._near, data) :]

    def close(self) -> None:
        self.release_far_end()
        os.close(self._near)


def reason(error: OSError) -> str:
    """The system's words for an error, without the wrapping that libraries add."""
    known = error.errno is not None and error.errno > 0
    return os.strerror(error.errno or 0) if known else error.strerror or str(error)
