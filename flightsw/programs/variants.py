"""What a scenario's keys change in any program: pairs of a routine and its replacement."""

from flightsw.guidance.fixed_arrival import velocity_correction
from flightsw.guidance.variable_arrival import delayed, least_correction
from flightsw.language import Time, routine
from flightsw.navigation.filter import incorporate_reading, start_estimate
from flightsw.navigation.many_fixes import propagate_with_unknown, start_from_fix
from flightsw.navigation.square_root import propagate_uncertainty
from flightsw.programs.fixing import gather_reading, use_angle
from flightsw.programs.plan import event_time
from flightsw.programs.sighting import use_sighting


@routine
def _delayed_event_time() -> Time:
    return delayed(event_time())


VARIABLE_ARRIVAL = ((velocity_correction, least_correction), (event_time, _delayed_event_time))
FIXES = (
    (start_estimate, start_from_fix),
    (propagate_uncertainty, propagate_with_unknown),
    (incorporate_reading, gather_reading),
    (use_sighting, use_angle),
)
