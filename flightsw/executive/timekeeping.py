"""The clock held against the scaler, which runs on through standby and restarts."""

from typing import Annotated

from flightsw.executive.alarms import CLOCK_JUMPED, alarm
from flightsw.executive.primitives import scaler, scaler_turns
from flightsw.executive.recovery import restart_point
from flightsw.executive.state import (
    CLOCK_TOLERANCE,
    CYCLE_TIME_S,
    CYCLES_PER_TICK,
    HALF_TURN,
    YES,
    Instant,
    schedule,
    status,
)
from flightsw.executive.timers import now
from flightsw.language import Format, Record, routine

Ticks = Annotated[float, Format(29, 2)]
"""A count of both words of the scaler, or the difference of two. It is good to two ticks."""

_TURN_TICKS = 2.0 * HALF_TURN
_ROUND_TICKS = _TURN_TICKS**2
"""Both words go round in 23.3 hours on the real computer."""
_SCALER_CYCLES = _ROUND_TICKS * CYCLES_PER_TICK
_LEAST_JUMP_CYCLES = 160 * CYCLES_PER_TICK
_LONGEST_REPORT_S = 16_000.0


class LastReading(Record, saved=False):
    """The clock and the scaler when they were last compared."""

    time: Instant
    count: Ticks


class Backup(Record, saved=False):
    """A second copy, to detect a flipped bit: a reading is not worth a commit."""

    time: Instant
    count: Ticks
    valid: int


last_reading = LastReading()
backup = Backup()


@routine
def whole_count(tick: int) -> Ticks:
    """Both words of the scaler, given a reading of its low word from less than a turn ago."""
    turns = scaler_turns()
    if scaler() < tick:
        turns = scaler_turns() - 1
    count: Ticks = turns * _TURN_TICKS
    return count + tick


@routine
def ticks_since(count: Ticks) -> Ticks:
    """For less than a round."""
    ticks: Ticks = whole_count(scaler()) - count
    if ticks < -_TURN_TICKS:
        ticks += _ROUND_TICKS
    return ticks


@routine
def checked_time() -> Instant:
    """As `now()`, after taking out any new jump of the clock. No job may be under way."""
    time = now()
    count = whole_count(status.clock_tick)
    if backup.valid == YES and last_reading.count == backup.count:
        elapsed_s: float = time - last_reading.time
        ticks: Ticks = count - last_reading.count
        gain_s = elapsed_s - ticks * (CYCLES_PER_TICK * CYCLE_TIME_S.value)
        if abs(gain_s) > _LEAST_JUMP_CYCLES * CYCLE_TIME_S.value and _remove_jump(
            gain_s, elapsed_s
        ):
            return now()
    backup.valid = 0
    last_reading.time, last_reading.count = time, count
    backup.time, backup.count = time, count
    backup.valid = YES
    return time


@routine
def _remove_jump(gain_s: float, elapsed_s: float) -> bool:
    """False if the gain is no jump, but drift, whole rounds of the scaler or a flipped bit."""
    rounds = round(gain_s / (_SCALER_CYCLES * CYCLE_TIME_S.value))
    gain_s -= rounds * (_SCALER_CYCLES * CYCLE_TIME_S.value)
    least_s = _LEAST_JUMP_CYCLES * CYCLE_TIME_S.value + CLOCK_TOLERANCE.value * abs(elapsed_s)
    if abs(gain_s) < least_s or last_reading.time != backup.time:
        return False
    schedule.clock_ahead_s += gain_s
    schedule.clock_jumps = (schedule.clock_jumps & 0o7777) + 1
    alarm(CLOCK_JUMPED, round(max(-_LONGEST_REPORT_S, min(gain_s, _LONGEST_REPORT_S))))
    restart_point()
    return True
