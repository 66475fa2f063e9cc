"""Studies of one scenario: where its cycles go, and how many bits it needs."""

from sim.studies._minimise import Minimum, minimise
from sim.studies._precision import Precision, precision
from sim.studies._timing import Timing, timing

__all__ = ["Minimum", "Precision", "Timing", "minimise", "precision", "timing"]
