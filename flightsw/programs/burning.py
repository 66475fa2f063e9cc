"""One burn: turning to it, timing the valve, and telling the filter what was done."""

from flightsw import telemetry
from flightsw.executive import alarm, now, start_at, stay_awake
from flightsw.guidance.rocket import burn_duration, burn_effect, tanks
from flightsw.language import (
    Alarm,
    Record,
    Setting,
    Time,
    Vector,
    norm,
    read,
    read_vector,
    routine,
    send,
    task,
    unit,
    write,
    zeros,
)
from flightsw.navigation.accelerometers import counting_errors, gather_pulses, sensed
from flightsw.navigation.calibration import clock_reading, true_time
from flightsw.navigation.encke import coast
from flightsw.navigation.filter import incorporate_burn, incorporate_impulse
from hw_model.devices import wiring
from hw_model.devices.wiring import ThrusterStatus

POINTING_TIME_S = Setting("pointing_time_s", 20.0)
MINIMUM_ON_S = Setting("minimum_on_s", 0.005)
SETTLING_S = Setting("settling_s", 1.0)
"""From cutoff until the thrusters, and any accelerometers, have had their last word."""
MEASURES_BURNS = Setting("measures_burns", False)
COUNTING_PERIOD_S = Setting("counting_period_s", 1.0)
"""Well within the time in which thrust fills an accelerometer's counter."""

ARMING_S = 0.5
"""The valve's tasks are armed at least this long before ignition."""

BURN_NOT_LIT = Alarm(103, "burn_not_lit", "the thrusters did not fire")


class PlannedBurn(Record):
    ignition: Time
    duration_s: float
    settled: Time
    """When it will be over. Like `ignition`, this is by the clock."""


burn = PlannedBurn()


@task(deadline_s=0.02)
def open_valve() -> None:
    # The thrusters remember through a restart which burn they have lit.
    if read(wiring.THRUSTER_LAST_BURN) != read(wiring.THRUSTER_BURN):
        write(wiring.THRUSTER_VALVE, 1)


@task(deadline_s=0.02)
def close_valve() -> None:
    write(wiring.THRUSTER_VALVE, 0)


@routine
def prepare_burn(number: int, delta_v: Vector, middle: Time) -> bool:
    """Begin to turn, and centre the burn on a true time if we can. False if it is too small."""
    burn.duration_s = burn_duration(norm(delta_v))
    if burn.duration_s <= MINIMUM_ON_S.value / 2:
        send(telemetry.Burn(number=number, time=middle, delta_v=zeros(3), duration=0.0))
        return False
    write(wiring.THRUSTER_BURN, number)
    write(wiring.THRUSTER_DIRECTION, unit(delta_v))
    write(wiring.THRUSTER_POINT, 1)
    on_time: Time = clock_reading(middle) - burn.duration_s / 2
    burn.ignition = max(on_time, now() + POINTING_TIME_S.value + 2 * ARMING_S)
    if MEASURES_BURNS.value:
        sensed.velocity = zeros(3)
    return True


@routine
def arm_burn() -> None:
    """Set the valve's tasks going. A late burn keeps its length."""
    ignition: Time = max(burn.ignition, now() + ARMING_S)
    cutoff: Time = ignition + burn.duration_s
    start_at(open_valve, ignition)
    start_at(close_valve, cutoff)
    _settle_after(cutoff)


@routine
def _settle_after(cutoff: Time) -> None:
    burn.settled = cutoff + SETTLING_S.value
    stay_awake(burn.settled)


@routine
def next_look() -> Time:
    """When `look_at_burn` is next due."""
    if MEASURES_BURNS.value:
        return min(burn.settled, now() + COUNTING_PERIOD_S.value)
    return burn.settled


@routine
def look_at_burn() -> bool:
    """Whether the burn is over. If it should be and is not, the valve is closed again."""
    if MEASURES_BURNS.value:
        gather_pulses()
        if now() < burn.settled:
            return False
    if read(wiring.THRUSTER_STATUS) != ThrusterStatus.FIRING:
        return True
    write(wiring.THRUSTER_VALVE, 0)
    _settle_after(now())
    return False


@routine
def use_burn() -> None:
    """Filter and report the burn that is over, as an impulse at its middle.

    Its length is read back from the valve, which a restart or the minimum impulse may have held.
    """
    number = read(wiring.THRUSTER_BURN)
    if read(wiring.THRUSTER_LAST_BURN) != number:
        alarm(BURN_NOT_LIT, number)
        return
    ignition: Time = read(wiring.THRUSTER_IGNITION_TIME)
    duration: Time = read(wiring.THRUSTER_CUTOFF_TIME) - ignition
    middle = true_time(ignition + duration / 2)
    coast(middle)
    speed, used_kg = burn_effect(duration)
    tanks.used_kg += used_kg
    if MEASURES_BURNS.value:
        delta_v: Vector = sensed.velocity
        incorporate_impulse(delta_v, counting_errors(duration))
    else:
        direction = read_vector(wiring.THRUSTER_DIRECTION)
        delta_v = speed * direction
        incorporate_burn(direction, speed)
    send(telemetry.Burn(number=number, time=middle, delta_v=delta_v, duration=duration))
