"""What can fill the slots of a program. A scenario's `[filter]` and `[guidance]` choose among them.

The jobs call the routines of the first part of each slot, so that part replaces nothing.
"""

from flightsw.guidance import fixed_arrival, variable_arrival
from flightsw.language import Part, Time, routine
from flightsw.navigation import conventional, filter, many_fixes, square_root
from flightsw.sequencing import fix, plan, sighting

KALMAN = Part("recursive")
FIXES = Part(
    "fixes",
    {
        filter.start_estimate: many_fixes.start_from_fix,
        square_root.propagate_uncertainty: many_fixes.propagate_with_free_velocity,
        filter.incorporate_reading: fix.gather_reading,
        sighting.use_sighting: fix.use_angle,
    },
)

SQUARE_ROOT = Part("square-root")
CONVENTIONAL = Part(
    "conventional",
    {
        square_root.set_uncertainty: conventional.set_uncertainty,
        square_root.propagate_uncertainty: conventional.propagate_uncertainty,
        square_root.variance_along: conventional.variance_along,
        square_root.reduce_uncertainty: conventional.reduce_uncertainty,
        square_root.add_uncertainty: conventional.add_uncertainty,
        square_root.add_white_acceleration: conventional.add_white_acceleration,
        square_root.reported_uncertainty: conventional.reported_uncertainty,
        square_root.motion_covariance: conventional.motion_covariance,
    },
)


@routine
def delayed_event_time() -> Time:
    return variable_arrival.delayed(plan.event_time())


FIXED_ARRIVAL = Part("fixed")
VARIABLE_ARRIVAL = Part(
    "variable",
    {
        fixed_arrival.velocity_correction: variable_arrival.least_correction,
        plan.event_time: delayed_event_time,
    },
)
