"""To the Moon, choosing its own sightings and the times of its burns (Battin 9.5)."""

from flightsw.programs import moon
from flightsw.sequencing.decisions import ONBOARD_DECISIONS

PROGRAM = moon.PROGRAM.using(name="moon-auto", events=(ONBOARD_DECISIONS,))
