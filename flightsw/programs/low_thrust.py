"""To the Moon on an engine that hardly stops (Battin, chapter 10)."""

from flightsw.language import Program
from flightsw.navigation.choice import CANDIDATE_STARS
from flightsw.navigation.encke import STEP_FRACTION, with_thrust
from flightsw.navigation.low_thrust import with_low_thrust
from flightsw.programs.parts import KALMAN, SQUARE_ROOT
from flightsw.sequencing.low_thrust import ACTIVITIES

PROGRAM = Program(
    "low-thrust",
    ACTIVITIES,
    estimator=KALMAN,
    covariance=SQUARE_ROOT,
    replacements={with_thrust: with_low_thrust},
    # One step of the integration to each turn of the thrust.
    defaults={STEP_FRACTION: 0.45, CANDIDATE_STARS: 12},
)
