"""To the Moon: planned sightings, and corrections that hold the time of arrival."""

from flightsw.language import Program
from flightsw.programs.parts import FIXED_ARRIVAL, KALMAN, SQUARE_ROOT
from flightsw.sequencing.midcourse import ACTIVITIES

PROGRAM = Program(
    "moon", ACTIVITIES, estimator=KALMAN, covariance=SQUARE_ROOT, guidance=FIXED_ARRIVAL
)
