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
from flightsw.navigation.encke import coast
from flightsw.navigation.filter import incorporate_burn
from hw_model.devices import wiring

POINTING_TIME_S = Setting("pointing_time_s", 20.0)
MINIMUM_ON_S = Setting("minimum_on_s", 0.005)

ARMING_S = 0.5
"""The valve's tasks are armed at least this long before ignition."""

BURN_NOT_LIT = Alarm(103, "burn_not_lit", "the thrusters did not fire")


class PlannedBurn(Record):
    ignition: Time
    duration_s: float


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
    """Begin to turn, and centre the burn on a time if we can. False if it is too small to make."""
    burn.duration_s = burn_duration(norm(delta_v))
    if burn.duration_s <= MINIMUM_ON_S.value / 2:
        send(telemetry.Burn(number=number, time=middle, delta_v=zeros(3), duration=0.0))
        return False
    write(wiring.THRUSTER_BURN, number)
    write(wiring.THRUSTER_DIRECTION, unit(delta_v))
    write(wiring.THRUSTER_POINT, 1)
    burn.ignition = max(middle - burn.duration_s / 2, now() + POINTING_TIME_S.value + 2 * ARMING_S)
    return True


@routine
def arm_burn() -> Time:
    """Set the valve's tasks going; returns the time of cutoff. A late burn keeps its length."""
    ignition: Time = max(burn.ignition, now() + ARMING_S)
    cutoff: Time = ignition + burn.duration_s
    start_at(open_valve, ignition)
    start_at(close_valve, cutoff)
    stay_awake(cutoff)
    return cutoff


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
    middle: Time = ignition + duration / 2
    coast(middle)
    speed, used_kg = burn_effect(duration)
    direction = read_vector(wiring.THRUSTER_DIRECTION)
    incorporate_burn(direction, speed)
    tanks.used_kg += used_kg
    send(telemetry.Burn(number=number, time=middle, delta_v=speed * direction, duration=duration))
