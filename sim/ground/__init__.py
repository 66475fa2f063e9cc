"""The ground's work before a flight: choosing the program, and preparing what it is loaded with."""

from sim.ground.loading import load

__all__ = ["load"]
