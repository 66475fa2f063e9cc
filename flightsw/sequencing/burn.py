"""One burn: turning to it, timing the valve, and telling the filter what was done."""

import math

from flightsw import telemetry
from flightsw.executive import alarm, clock_jumps, from_device, now, start_at, stay_awake
from flightsw.executive.timers import last_time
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
from flightsw.language.data import NOT_NEGATIVE
from flightsw.navigation.accelerometers import (
    BIAS_SIGMA_M_S2,
    PULSE_M_S,
    counting_errors,
    gather_pulses,
    sensed,
)
from flightsw.navigation.calibration import clock_reading, true_time
from flightsw.navigation.encke import coast
from flightsw.navigation.filter import GATE, incorporate_burn, incorporate_impulse
from flightsw.navigation.rocket import (
    FLOW_KG_S,
    PROPELLANT_KG,
    burn_centroid,
    burn_duration,
    burn_effect,
    tanks,
)
from flightsw.navigation.state import estimate
from hw_model.devices import wiring
from hw_model.devices.wiring import ThrusterStatus

POINTING_TIME_S = Setting("pointing_time_s", 20.0, unit="s", limits=NOT_NEGATIVE)
"""How long a turn takes. Follows from `thrusters.pointing_time_s`."""
MINIMUM_ON_S = Setting("minimum_on_s", 0.005, unit="s", limits=NOT_NEGATIVE)
"""The shortest burn. Follows from `thrusters.minimum_on_s`."""
SETTLING_S = Setting("settling_s", 0.25, unit="s", limits=NOT_NEGATIVE)
"""The wait after cutoff for the devices' last readings. Follows from `accelerometers.latency_s`,
`thrusters.minimum_on_s` and `thrusters.tail_s`."""
MEASURES_BURNS = Setting("measures_burns", False)
"""Whether the filter takes a burn from the accelerometers. Follows from `filter.burns`."""
COUNTS_PULSES = Setting("counts_pulses", False)
"""False only where the thrust would overflow the accelerometers' counters. Follows from
`accelerometers.pulse_m_s`."""
ACCELEROMETER_LATENCY_S = Setting("accelerometer_latency_s", 0.1, unit="s", limits=NOT_NEGATIVE)
"""How late the pulses come. Follows from `accelerometers.latency_s`."""
THRUST_TOLERANCE = Setting("thrust_tolerance", 0.1, limits=NOT_NEGATIVE)
"""The share by which the counted velocity may differ from that of a sound thruster before the
cutoff is moved. The default rises to ten times the assumed errors, if that is more."""
CUTOFF_BY_ACCELEROMETERS = Setting("cutoff_by_accelerometers", False)
"""Whether the accelerometers cut off every burn, and not only one that is out of tolerance."""
COUNTING_PERIOD_S = Setting("counting_period_s", 1.0, unit="s", limits=(0.1, math.inf))
"""How often the accelerometers' counters are emptied. Follows from `accelerometers.pulse_m_s` and
the thrust."""
MAX_CORRECTION_M_S = Setting("max_correction_m_s", 1e5, unit="m/s", limits=(0, 1e5))
"""A larger correction is refused. Without `manoeuvres`, the default falls to twice the largest
planned burn plus a tenth of the speed at the start, or plus 500 if that is more."""

ARMING_S = 0.5
"""The valve's tasks are armed at least this long before ignition."""
_LEAST_NOTICE_S = 0.1
_LEAST_COUNTED_S = 0.5
_LEAST_THRUST = 0.1
"""With less than this share of its thrust, a burn is not drawn out."""
_ON_TIME_S, _ON_TIME_M = 0.002, 0.1
"""A burn is taken at its planned time if it is this near, and that misplaces us by no more."""
_OVERRUN_S = 0.1
_STUCK_WAIT_S = 0.75
"""With the wait for it to settle, a stuck valve is closed again about each second."""
_USABLE_SHARE = 0.95
"""Of the propellant that is left. The rest allows for the errors of the burns."""

BURN_NOT_LIT = Alarm(103, "burn_not_lit", "the thrusters did not fire")
"""In a manoeuvre, the flight fails."""
THRUST_WRONG = Alarm(110, "thrust_wrong", "the accelerometers did not count the expected thrust")
"""They differ by more than the setting `thrust_tolerance`, and now decide the cutoff."""
BURN_OVERRAN = Alarm(111, "burn_overran", "the valve stayed open after cutoff")
"""The program closes it again each second, and takes the burn at its true length."""
CORRECTION_REFUSED = Alarm(
    16_100, "correction_refused", "a correction was beyond its limit or the propellant that is left"
)
"""It was over `max_correction_m_s`, or needed over 95 % of that propellant. No burn is made."""


class PlannedBurn(Record):
    ignition: Time
    duration_s: float
    settled: Time
    """When it will be over. Like `ignition`, this is by the clock."""
    speed: float
    """The change that is wanted."""
    gained: float
    counted_s: float
    """At the last look, the accelerometers had counted `gained` for so long a thrust."""
    by_accelerometers: bool
    overran: bool
    clock_jumps: int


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
    """Begin to turn, and centre the burn on a true time if we can. False if there is to be none."""
    burn.speed = norm(delta_v)
    burn.duration_s = burn_duration(burn.speed)
    if burn.duration_s <= MINIMUM_ON_S.value / 2 or _refused(number):
        send(telemetry.Burn(number=number, time=middle, delta_v=zeros(3), duration=0.0))
        return False
    write(wiring.THRUSTER_BURN, number)
    write(wiring.THRUSTER_DIRECTION, unit(delta_v))
    write(wiring.THRUSTER_POINT, 1)
    on_time: Time = clock_reading(middle) - burn_centroid(burn.speed, burn.duration_s)
    soonest: Time = now() + (POINTING_TIME_S.value + 2 * ARMING_S)
    burn.ignition = max(on_time, soonest)
    sensed.velocity = zeros(3)
    burn.gained, burn.counted_s, burn.overran = 0.0, 0.0, False
    burn.by_accelerometers = COUNTS_PULSES.value and CUTOFF_BY_ACCELEROMETERS.value
    return True


@routine
def _refused(number: int) -> bool:
    """A correction so large means that guidance has lost its way, and more thrust will not help."""
    usable_kg = _USABLE_SHARE * (PROPELLANT_KG.value - tanks.used_kg)
    if burn.speed < MAX_CORRECTION_M_S.value and burn.duration_s * FLOW_KG_S.value < usable_kg:
        return False
    alarm(CORRECTION_REFUSED, number)
    return True


@routine
def arm_burn() -> None:
    """Set the valve's tasks going. A late burn keeps its length."""
    soonest: Time = now() + ARMING_S
    burn.ignition = max(burn.ignition, soonest)
    burn.clock_jumps = clock_jumps()
    start_at(open_valve, burn.ignition)
    _cut_off_at(burn.ignition + burn.duration_s)


@routine
def _cut_off_at(cutoff: Time) -> None:
    start_at(close_valve, cutoff)
    _settle_after(cutoff)


@routine
def _settle_after(cutoff: Time) -> None:
    burn.settled = cutoff + SETTLING_S.value
    stay_awake(burn.settled)


@routine
def next_check_time() -> Time:
    """When `monitor_burn` is next due."""
    if COUNTS_PULSES.value:
        due: Time = max(last_time(), burn.ignition) + COUNTING_PERIOD_S.value
        return min(burn.settled, due)
    return burn.settled


@routine
def monitor_burn() -> bool:
    """Whether the burn is over. If it should be and is not, the valve is closed again."""
    time = now()
    if COUNTS_PULSES.value:
        gather_pulses()
        if time < burn.settled:
            if time < burn.ignition + burn.duration_s:
                _time_cutoff(time - burn.ignition - ACCELEROMETER_LATENCY_S.value)
            return False
    if read(wiring.THRUSTER_STATUS) != ThrusterStatus.FIRING:
        return True
    write(wiring.THRUSTER_VALVE, 0)
    report_overrun()
    _settle_after(time + _STUCK_WAIT_S)
    return False


@routine
def _time_cutoff(counted_s: float) -> None:
    """Unless the thrust can be trusted, end the burn when its count will reach the wanted speed."""
    if counted_s < _LEAST_COUNTED_S:
        return
    speed, _used_kg = burn_effect(counted_s)
    _check_thrust(speed, counted_s)
    gained = norm(sensed.velocity)
    acceleration: float = (gained - burn.gained) / (counted_s - burn.counted_s)
    burn.gained, burn.counted_s = gained, counted_s
    if burn.by_accelerometers and acceleration > _LEAST_THRUST * speed / counted_s:
        cutoff: Time = burn.ignition + counted_s + (burn.speed - gained) / acceleration
        soonest: Time = now() + _LEAST_NOTICE_S
        if cutoff < soonest:
            if burn.ignition + burn.duration_s < soonest:
                return  # The cutoff that is armed is nearer the mark than a new one could be.
            cutoff = soonest
        burn.duration_s = cutoff - burn.ignition
        _cut_off_at(cutoff)


@routine
def _check_thrust(speed: float, duration_s: float) -> None:
    """Go by the accelerometers from now on, if they have not counted what the valve should give."""
    if not burn.by_accelerometers:
        error = norm(sensed.velocity - speed * read_vector(wiring.THRUSTER_DIRECTION))
        slack = 2 * PULSE_M_S.value + GATE.value * BIAS_SIGMA_M_S2.value * duration_s
        if error > THRUST_TOLERANCE.value * speed + slack:
            alarm(THRUST_WRONG, read(wiring.THRUSTER_BURN))
            burn.by_accelerometers = True


@routine
def report_overrun() -> None:
    if not burn.overran:
        alarm(BURN_OVERRAN, read(wiring.THRUSTER_BURN))
        burn.overran = True


@routine
def _valve_times() -> tuple[Time, Time]:
    """Ignition and length, as read back: the minimum impulse or a fault may have held the valve."""
    if clock_jumps() != burn.clock_jumps:
        return burn.ignition, burn.duration_s
    ignition: Time = read(wiring.THRUSTER_IGNITION_TIME)
    duration: Time = read(wiring.THRUSTER_CUTOFF_TIME) - ignition
    if duration > burn.duration_s + (MINIMUM_ON_S.value + _OVERRUN_S):
        report_overrun()
    return from_device(ignition), duration


@routine
def use_burn() -> None:
    """Filter and report the burn that is over, as an impulse at its centroid."""
    number = read(wiring.THRUSTER_BURN)
    if read(wiring.THRUSTER_LAST_BURN) != number:
        alarm(BURN_NOT_LIT, number)
        return
    ignition, duration = _valve_times()
    speed, used_kg = burn_effect(duration)
    middle = true_time(ignition + burn_centroid(speed, duration))
    late_s: float = middle - estimate.time
    if abs(late_s) > _ON_TIME_S or abs(late_s) * speed > _ON_TIME_M:
        coast(middle)
    else:
        middle = estimate.time
    if COUNTS_PULSES.value:
        _check_thrust(speed, duration)
    if burn.by_accelerometers and speed > 0:
        used_kg *= norm(sensed.velocity) / speed
    tanks.used_kg += used_kg
    if MEASURES_BURNS.value or burn.by_accelerometers:
        delta_v: Vector = sensed.velocity
        incorporate_impulse(delta_v, counting_errors(duration))
    else:
        direction = read_vector(wiring.THRUSTER_DIRECTION)
        delta_v = speed * direction
        incorporate_burn(direction, speed)
    send(telemetry.Burn(number=number, time=middle, delta_v=delta_v, duration=duration))
