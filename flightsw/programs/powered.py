"""The flight to the Moon, with long burns under guidance (Battin 4.9)."""

from flightsw.programs import moon
from flightsw.sequencing.manoeuvres import LONG_BURNS

PROGRAM = moon.PROGRAM.using(name="powered", events=(LONG_BURNS,))
