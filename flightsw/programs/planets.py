"""To the planets: the jobs of the flight to the Moon, with room for the solar system."""

from flightsw.language import Override, Program, Time, norm, routine, write
from flightsw.navigation import calibration, encke, transition
from flightsw.navigation.state import estimate, velocity_from
from flightsw.programs.parts import FIXED_ARRIVAL, KALMAN, SQUARE_ROOT
from flightsw.sequencing import midcourse, sighting
from flightsw.sequencing.plan import PLAN, progress
from hw_model.devices import wiring

_FORMATS = (
    Override("state", words=3),
    Override("work", words=3),
    Override("constant", words=3),
    Override("path", words=3),
    Override("position", scale=41),
    Override("velocity", scale=17),
    Override("deviation", scale=36),
    Override("deviation_rate", scale=14),
    Override("root", scale=32),
    Override("root_column", scale=32),
    Override("variances", scale=64),
    Override("transition", scale=7),
)

_DEFAULTS = {
    encke.MAX_STEP_S: 2.0**22,
    encke.RECTIFY_FRACTION: 2.0**-13,
    transition.VELOCITY_UNIT_S: 2.0**17,
    calibration.BIAS_UNIT_M: 2.0**34,
    calibration.OFFSET_UNIT_M_S: 2.0**14,
    calibration.DRIFT_UNIT_M: 2.0**38,
    midcourse.NAVIGATION_DEADLINE_S: 7200.0,
}

_SPEED_MARGIN = 2.5
"""The pull of a planet that is not the centre is all integrated, and needs shorter steps."""


@routine
def request_sighting(time: Time) -> float:
    """The clock's error and the arrival move a sighting by minutes or days: say which it is."""
    write(wiring.SEXTANT_LABEL, PLAN[progress.event].time)
    return sighting.request_sighting(time)


@routine
def passing_speed(body: int, speed: float) -> float:
    """A planet goes round the Sun with us, and so goes by far more slowly than we move."""
    if body == estimate.centre:
        return speed
    return min(speed, _SPEED_MARGIN * norm(velocity_from(body)))


PROGRAM = Program(
    "planets",
    midcourse.ACTIVITIES,
    estimator=KALMAN,
    covariance=SQUARE_ROOT,
    guidance=FIXED_ARRIVAL,
    overrides=_FORMATS,
    defaults=_DEFAULTS,
    replacements={sighting.request_sighting: request_sighting, encke.passing_speed: passing_speed},
)
