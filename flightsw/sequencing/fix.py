"""One celestial fix: the sightings that are planned for one time, gathered and used together."""

from typing import Annotated

from flightsw import telemetry
from flightsw.executive import alarm
from flightsw.executive.recovery import check_records
from flightsw.language import (
    Alarm,
    Format,
    Integers,
    Record,
    Time,
    Vector,
    dot,
    normalise,
    outer,
    routine,
    send,
    sqrt,
    zeros,
)
from flightsw.navigation.filter import GATE
from flightsw.navigation.fix import (
    NO_ANGLES,
    Normals,
    Side,
    angle_equation,
    correct_clock,
    fix_errors,
    residual_sigma,
    solution,
    solve_fix,
)
from flightsw.navigation.many_fixes import use_fix
from flightsw.navigation.measurements import expect, expected
from flightsw.navigation.state import estimate
from flightsw.quantities import MAX_FIX_ANGLES, Real
from flightsw.sequencing.plan import PLAN, Action, progress
from flightsw.sequencing.sighting import SIGHTINGS, use_sighting
from hw_model.devices.wiring import Measurement

FIX_UNDETERMINED = Alarm(131, "fix_undetermined", "the angles of a fix did not give a position")
"""What they do tell is used, as by the biased estimator."""

_MAX_REPORTED_M = 2.0**33

_Rows = Annotated[Integers, Format(shape=(MAX_FIX_ANGLES,))]
_Residuals = Annotated[Vector, Format(2, unit="rad", shape=(MAX_FIX_ANGLES,), name="fix_residuals")]


class Angles(Record):
    count: int
    rows: _Rows
    """Of `SIGHTINGS`."""
    residuals: _Residuals


angles = Angles()


@routine
def gather_reading(kind: Measurement, reading: Real) -> tuple[bool, float, float]:
    """Keep a reading for the fix, unless it is an outlier. The estimate stays as it is."""
    residual: float = reading - expected.value
    sigma = residual_sigma()
    if abs(residual) >= GATE.value * sigma:
        return False, residual, sigma
    check_records()
    angles.rows[angles.count] = PLAN[progress.event].item
    angles.residuals[angles.count] = residual
    angles.count += 1
    return True, residual, sigma


@routine
def use_angle(number: int, time: Time) -> None:
    use_sighting(number, time)
    after = progress.event + 1
    if PLAN[after].action == Action.SIGHT and PLAN[after].time == PLAN[progress.event].time:
        return
    determined = _solve(False)
    if determined:
        # Near a planet the estimate may be off by a hundredth of the range: too much for one pass.
        determined = _solve(True)
    if determined:
        correct_clock()
        _report()
    else:
        alarm(FIX_UNDETERMINED, number)
    use_fix(determined)
    angles.count = 0


@routine
def _solve(again: bool) -> bool:
    """With the angles as they change about the estimate or, again, about the last solution."""
    normals: Normals = NO_ANGLES.copy()
    side: Side = zeros(4)
    for k in range(angles.count):
        residual: Real = angles.residuals[k]
        _expect(angles.rows[k])
        if again:
            position = estimate.position.copy()
            residual += expected.value
            estimate.position += solution.shift
            _expect(angles.rows[k])
            estimate.position = position
            residual += dot(expected.by_position, solution.shift) - expected.value
        row, value = angle_equation(residual)
        normals += outer(normalise(row), row)
        side += value * row
    return solve_fix(normals, side)


@routine
def _expect(row: int) -> None:
    expect(SIGHTINGS[row].kind, SIGHTINGS[row].body, SIGHTINGS[row].target, SIGHTINGS[row].landmark)


@routine
def _report() -> None:
    errors, variance = fix_errors(), 0.0
    for axis in range(3):
        variance += dot(errors[axis], errors[axis])
    send(
        telemetry.Fix(
            time=estimate.time,
            angles=angles.count,
            shift=solution.shift,
            sigma=min(sqrt(variance), _MAX_REPORTED_M),
            clock_shift=solution.clock_shift_s,
            clock_sigma=solution.clock_sigma_s,
        )
    )
