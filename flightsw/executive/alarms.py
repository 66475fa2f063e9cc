"""The alarms of the arithmetic and of the executive. A program declares its own from 100 up."""

from flightsw.executive.primitives import trace
from flightsw.language import Alarm, routine

OVERFLOW = Alarm(1, "overflow", "a value did not fit its format")
DIVISION_BY_ZERO = Alarm(2, "division_by_zero", "a divisor was zero")
DOMAIN_ERROR = Alarm(3, "domain_error", "a function was given a value outside its domain")
INTEGER_OVERFLOW = Alarm(4, "integer_overflow", "an integer did not fit a word")
INDEX_ERROR = Alarm(5, "index_error", "an index was outside its array or table")
ASSERTION_FAILED = Alarm(6, "assertion_failed", "the condition of an `assert` was false")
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
JOB_SHED = Alarm(11, "job_shed", "a run of a job was dropped because the computer was overloaded")
SCHEDULING = (DEADLINE_MISSED, JOB_SHED)
"""Their detail is the activity's number."""

RESTART = Alarm(20, "restart", "the computer restarted, and went back to the last commit")
RECORDS_CORRUPT = Alarm(21, "records_corrupt", "a flipped bit or a task changed a saved record")
COPY_CORRUPT = Alarm(22, "copy_corrupt", "one copy of the saved records failed its checksum")
STATE_LOST = Alarm(23, "state_lost", "both copies of the saved records are bad; the program ended")
RESTART_LOOP = Alarm(24, "restart_loop", "the same work keeps restarting it; the program ended")
CLOCK_JUMPED = Alarm(25, "clock_jumped", "the clock jumped against the scaler, and is allowed for")
RUNS_DIFFER = Alarm(26, "runs_differ", "the same work gave two results, and was done again")

FIRST_PROGRAM_CODE = 100


@routine
def alarm(condition: Alarm, detail: int) -> None:
    """Tell the ground, and go on."""
    trace(-int(condition), detail)
