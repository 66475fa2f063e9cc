"""The link: the truth and the devices in one process, and the computer in another."""

from sim.link._board import BoardRun, run_board
from sim.link._pacing import Lateness
from sim.link._places import Pty, Serial, Tcp
from sim.link._server import ServedResult, serve

__all__ = ["BoardRun", "Lateness", "Pty", "Serial", "ServedResult", "Tcp", "run_board", "serve"]
