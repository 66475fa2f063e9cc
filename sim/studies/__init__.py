"""Studies of one scenario: where its cycles go, and how many bits it needs."""

from sim.studies.minimum import Minimum, minimise
from sim.studies.precision_study import Precision, precision
from sim.studies.timing_study import Timing, timing

__all__ = ["Minimum", "Precision", "Timing", "minimise", "precision", "timing"]
