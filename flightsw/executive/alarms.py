"""The alarms of the arithmetic and of the executive. A program declares its own from 100 up."""

from flightsw.executive.primitives import trace
from flightsw.language import Alarm, routine

OVERFLOW = Alarm(1, "overflow", "a value did not fit its format")
"""The result is the largest magnitude, with its sign."""
DIVISION_BY_ZERO = Alarm(2, "division_by_zero", "a divisor was zero")
"""A singular matrix raises it too. A quotient is the largest magnitude, and a remainder is zero."""
DOMAIN_ERROR = Alarm(3, "domain_error", "a function was given a value outside its domain")
"""A shift by a negative count raises it too, as does a number that is no member of its enum."""
INTEGER_OVERFLOW = Alarm(4, "integer_overflow", "an integer did not fit a word")
"""The result is the largest integer, with its sign."""
INDEX_ERROR = Alarm(5, "index_error", "an index was outside its array or table")
"""Element 0 is used."""
ASSERTION_FAILED = Alarm(6, "assertion_failed", "the condition of an `assert` was false")
"""The program goes on."""
ARITHMETIC = (
    OVERFLOW,
    DIVISION_BY_ZERO,
    DOMAIN_ERROR,
    INTEGER_OVERFLOW,
    INDEX_ERROR,
    ASSERTION_FAILED,
)
"""Their detail is the place in the program."""

DEADLINE_MISSED = Alarm(10, "deadline_missed", "a job or task ended after its deadline")
"""The place is that job or task."""
JOB_SHED = Alarm(11, "job_shed", "a run of a job was dropped because the computer was overloaded")
"""The place is that job."""
SCHEDULING = (DEADLINE_MISSED, JOB_SHED)
"""Their detail is the activity's number."""

RESTART = Alarm(20, "restart", "the computer restarted, and went back to the last commit")
"""Waking is no restart. The detail is the bits of channel 077, or 0 if the restart was forced."""
RECORDS_CORRUPT = Alarm(21, "records_corrupt", "a flipped bit or a task changed a saved record")
"""The records are reloaded before any job runs. If a job finds it, that job is run again."""
COPY_CORRUPT = Alarm(22, "copy_corrupt", "one copy of the saved records failed its checksum")
"""It is mended from the other. The detail is the bad copy, 0 or 1."""
STATE_LOST = Alarm(23, "state_lost", "both copies of the saved records are bad; the program ended")
"""The flight fails."""
RESTART_LOOP = Alarm(24, "restart_loop", "the same work keeps restarting it; the program ended")
"""Hardware alarms restarted the computer five times with no commit between. The flight fails."""
CLOCK_JUMPED = Alarm(25, "clock_jumped", "the clock jumped against the scaler, and is allowed for")
"""The detail is the seconds gained."""
RUNS_DIFFER = Alarm(26, "runs_differ", "the same work gave two results, and was done again")
"""Only with the setting `runs_twice`. The detail is the number of runs before this one."""

FIRST_PROGRAM_CODE = 100


@routine
def alarm(condition: Alarm, detail: int) -> None:
    """Tell the ground, and go on."""
    trace(-int(condition), detail)
