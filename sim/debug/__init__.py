"""A debugger for a bare rope or a whole mission, which also runs backwards."""

from sim.debug.debugger import Debugger, Pause
from sim.debug.points import Point
from sim.debug.stack import Frame
from sim.debug.symbols import Reading

__all__ = ["Debugger", "Frame", "Pause", "Point", "Reading"]
