"""The clock held against the scaler, which runs on through standby and restarts."""

from flightsw.executive.alarms import CLOCK_JUMPED, alarm
from flightsw.executive.primitives import scaler_turns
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
from flightsw.language import Record, routine

_TURNS_MASK = 2 * HALF_TURN - 1
_SCALER_CYCLES = (2 * HALF_TURN) ** 2 * CYCLES_PER_TICK
"""Both words go round in 23.3 hours on the real computer."""
_LEAST_JUMP_CYCLES = 160 * CYCLES_PER_TICK
_LONGEST_REPORT_S = 16_000.0


class LastReading(Record, saved=False):
    """The clock and the scaler when they were last compared."""

    time: Instant
    turns: int
    tick: int


class Backup(Record, saved=False):
    """A second copy, to detect a flipped bit: a reading is not worth a commit."""

    time: Instant
    turns: int
    tick: int
    valid: int


last_reading = LastReading()
backup = Backup()


@routine
def clock_checked_lately() -> bool:
    """In this turn of the scaler's low word or the last: within 10 s on the real computer."""
    return 0 <= scaler_turns() - (last_reading.turns & _TURNS_MASK) <= 1


@routine
def check_clock() -> None:
    """Take a jump of the clock out of `now()`. No job may be under way."""
    turns = scaler_turns()
    time = now()
    if turns != scaler_turns():
        turns = scaler_turns()
        time = now()
    if (
        backup.valid == YES
        and last_reading.turns == backup.turns
        and last_reading.tick == backup.tick
    ):
        elapsed_s: float = time - last_reading.time
        turns_since: float = turns - last_reading.turns
        ticks_since: float = status.clock_tick - last_reading.tick
        ticks_since += turns_since * (2 * HALF_TURN)
        gain_s = elapsed_s - ticks_since * (CYCLES_PER_TICK * CYCLE_TIME_S.value)
        if abs(gain_s) > _LEAST_JUMP_CYCLES * CYCLE_TIME_S.value and _remove_jump(
            gain_s, elapsed_s
        ):
            return
    backup.valid = 0
    last_reading.time, last_reading.turns, last_reading.tick = time, turns, status.clock_tick
    backup.time, backup.turns, backup.tick = time, turns, status.clock_tick
    backup.valid = YES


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
