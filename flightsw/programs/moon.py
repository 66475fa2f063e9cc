"""To the Moon: star-horizon sightings, and corrections that hold the arrival time."""

from flightsw.language import Program
from flightsw.programs.midcourse import ACTIVITIES

PROGRAM = Program("moon", ACTIVITIES)
