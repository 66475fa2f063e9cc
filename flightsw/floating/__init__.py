"""The float engine: flight source run in float64, against the same devices as the computer."""

from flightsw.floating.engine import FloatEngine

__all__ = ["FloatEngine"]
