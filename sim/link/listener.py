"""Waiting for a board: of all who call the server, the first to say hello is it."""

import contextlib
import selectors
import socket
import time
from abc import ABC, abstractmethod
from pathlib import Path

from hw_model.errors import InputError
from sim.link.endpoints import Pty, Serial, Tcp
from sim.link.packets import End, Hello, LinkError, VersionError
from sim.link.peer import Peer
from sim.link.transports import POLL_S, Line, PtyLine, SerialLine, SocketLine, reason

_MOST_CALLERS = 32
_BOARD = "the board"


class Listener(ABC):
    place: Tcp | Serial | Pty

    def wait_for_board(self, wait_s: float, timeout_s: float) -> tuple[Peer, Hello]:
        """Wait for a board. Noise may be a broken one, so it leaves only `timeout_s` to wait."""
        deadline = time.monotonic() + wait_s
        noise: LinkError | None = None
        while time.monotonic() < deadline:
            for caller in self._callers():
                try:
                    if (hello := caller.look_for(Hello)) is not None:
                        self._keep(caller)
                        return caller, hello
                except VersionError as error:
                    caller.end(0, str(error))
                    raise
                except LinkError as error:
                    self._drop(caller, error)
                if noise is None and (noise := caller.noise) is not None:
                    deadline = min(deadline, time.monotonic() + timeout_s)
        if noise is not None:
            raise LinkError(f"{noise}, and no hello followed")
        raise LinkError(f"timed out: no board said hello on {self.place} in {wait_s:g} s (--wait)")

    def refuse_others(self) -> None:  # noqa: B027
        """Tell any later caller that there is a board already."""

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def _callers(self) -> list[Peer]:
        """Those who may have said something."""

    def _keep(self, board: Peer) -> None:  # noqa: B027
        """It is the board from now on."""

    def _drop(self, caller: Peer, error: LinkError) -> None:
        """Unless others may call, there is nobody left to wait for."""
        raise error


class _TcpListener(Listener):
    def __init__(self, place: Tcp) -> None:
        family = socket.AF_INET6 if ":" in place.host else socket.AF_INET
        self._socket = socket.create_server((place.host, place.port), family=family)
        self._socket.setblocking(False)
        self._selector = selectors.DefaultSelector()
        self._selector.register(self._socket, selectors.EVENT_READ)
        self._connections: dict[Peer, socket.socket] = {}
        self._board: Peer | None = None
        self._next_look = 0.0
        self.place = Tcp(self._socket.getsockname()[1], place.host)

    def refuse_others(self) -> None:
        if time.monotonic() < self._next_look:
            return
        self._next_look = time.monotonic() + POLL_S
        self._make_room()
        for _ in range(_MOST_CALLERS):
            if (caller := self._accept()) is None:
                return
            self._refuse(caller)

    def close(self) -> None:
        for caller in list(self._connections):
            self._hang_up(caller)
        self._selector.close()
        self._socket.close()

    def _callers(self) -> list[Peer]:
        self._make_room()
        ready = [key.data for key, _ in self._selector.select(POLL_S)]
        if None in ready:
            self._accept()
        return [caller for caller in ready if caller is not None]

    def _keep(self, board: Peer) -> None:
        self._board = board
        for caller in self._connections:
            if caller is not board:
                self._refuse(caller)

    def _drop(self, caller: Peer, error: LinkError) -> None:
        self._hang_up(caller)

    def _accept(self) -> Peer | None:
        try:
            connection, _ = self._socket.accept()
            caller = Peer(SocketLine(connection), _BOARD)
        except OSError:
            return None
        self._connections[caller] = connection
        self._selector.register(connection, selectors.EVENT_READ, caller)
        return caller

    def _refuse(self, caller: Peer) -> None:
        """The connection stays open for now, as closing it could lose the answer."""
        with contextlib.suppress(LinkError):
            caller.send(End(0, True, "it already has a board"))

    def _make_room(self) -> None:
        strays = [caller for caller in self._connections if caller is not self._board]
        for caller in strays[:-_MOST_CALLERS]:
            self._hang_up(caller)

    def _hang_up(self, caller: Peer) -> None:
        self._selector.unregister(self._connections.pop(caller))
        caller.close()


class _SerialListener(Listener):
    """A line has one caller."""

    def __init__(self, place: Serial | Pty, line: Line) -> None:
        self.place = place
        self._caller = Peer(line, _BOARD)

    def close(self) -> None:
        self._caller.close()

    def _callers(self) -> list[Peer]:
        return [self._caller]


class _PtyListener(_SerialListener):
    def __init__(self, place: Pty) -> None:
        self._line, self._path = PtyLine(), Path(place.path)
        super().__init__(place, self._line)
        try:
            self._path.symlink_to(self._line.device)
        except OSError:
            self._line.close()
            raise

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._path.unlink()
        super().close()

    def _keep(self, board: Peer) -> None:
        self._line.release_far_end()


def listen_on(place: Tcp | Serial | Pty) -> Listener:
    try:
        if isinstance(place, Tcp):
            return _TcpListener(place)
        if isinstance(place, Pty):
            return _PtyListener(place)
        return _SerialListener(place, SerialLine(place.device, place.baud))
    except (OSError, ValueError) as error:
        cause = reason(error) if isinstance(error, OSError) else error
        flag = {Tcp: "--port or --host", Serial: "--serial", Pty: "--pty"}[type(place)]
        raise InputError(f"cannot serve on {place}: {cause}; choose another {flag}") from None
