"""The executive: what flight programs ask of it. See docs/executive.md."""

from flightsw.executive.alarms import alarm
from flightsw.executive.recovery import restart_point, shut_down
from flightsw.executive.state import STANDBY
from flightsw.executive.timers import cancel, now, start, start_at, stay_awake

__all__ = [
    "STANDBY",
    "alarm",
    "cancel",
    "now",
    "restart_point",
    "shut_down",
    "start",
    "start_at",
    "stay_awake",
]
