"""The link: the truth and the devices in one process, and the computer in another."""

from sim.link.board import BoardRun, run_board
from sim.link.endpoints import Pty, Serial, Tcp
from sim.link.server import ServedResult, serve
from sim.results.run import Lateness

__all__ = ["BoardRun", "Lateness", "Pty", "Serial", "ServedResult", "Tcp", "run_board", "serve"]
