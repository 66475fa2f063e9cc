"""What a scenario's keys change in any program: pairs of a routine and its replacement."""

from flightsw.guidance.fixed_arrival import velocity_correction
from flightsw.guidance.variable_arrival import delayed, least_correction
from flightsw.language import Time, routine
from flightsw.programs.plan import event_time


@routine
def _delayed_event_time() -> Time:
    return delayed(event_time())


VARIABLE_ARRIVAL = ((velocity_correction, least_correction), (event_time, _delayed_event_time))
