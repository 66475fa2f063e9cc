"""The executive: what flight programs ask of it. See docs/executive.md."""

from flightsw.executive.alarms import alarm
from flightsw.executive.recovery import confirmed, give_up, restart_point, shut_down
from flightsw.executive.state import STANDBY as STANDBY
from flightsw.executive.timers import (
    cancel,
    clock_jumps,
    for_device,
    from_device,
    now,
    start,
    start_at,
    stay_awake,
)

__all__ = [
    "alarm",
    "cancel",
    "clock_jumps",
    "confirmed",
    "for_device",
    "from_device",
    "give_up",
    "now",
    "restart_point",
    "shut_down",
    "start",
    "start_at",
    "stay_awake",
]
