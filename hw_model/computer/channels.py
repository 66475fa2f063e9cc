"""Input and output channels. Low ones hold 15 bits; those of the devices hold a signed digit."""

from hw_model.board import DIGIT_BITS, FIRST_DEVICE_CHANNEL, FIRST_STROBE_CHANNEL
from hw_model.computer.arithmetic import from_pattern, magnitude, without_overflow
from hw_model.computer.memory import SUPERBANK_CHANNEL, map_fixed_bank
from hw_model.computer.state import (
    CHANNEL_WRITE,
    DEVICE_WRITE,
    STROBED,
    L,
    Machine,
    Q,
    end_burst,
    log,
    return_to_host,
)
from hw_model.computer.timing import TIME6_CHANNEL, ticks_by
from hw_model.jit import inlined, unlikely

CHANNEL_CYCLES = 2
CHANNEL_MASK = 0o77777
ALARM_CHANNEL = 0o77
POWER_UP_INPUTS = {0o30: 0o77777, 0o31: 0o77777, 0o32: 0o77777, 0o33: 0o67777}

_SCALER_HIGH, _SCALER_LOW = 3, 4
_SUPERBANK_MASK = 0o160
"""Channel 7 has only these bits: Apollo's programs write a whole BB to it and OR it back."""
_DOWNLINK_FIRST, _DOWNLINK_SECOND = 0o34, 0o35
_DOWNLINK_CYCLES = 1707  # 20 ms
_INPUTS = sum(1 << channel for channel in (_SCALER_HIGH, _SCALER_LOW, *POWER_UP_INPUTS))
_DIGIT_MASK = (1 << DIGIT_BITS) - 1


@inlined
def read_channel(m: Machine, channel: int, cycle: int) -> int:
    word: int = m.channels[channel]
    if L <= channel <= Q:
        word = m.memory[channel]
    elif channel == _SCALER_LOW:
        word = ticks_by(cycle) & 0o37777
    elif channel == _SCALER_HIGH:
        word = ticks_by(cycle) >> 14 & 0o37777
    return word


@inlined
def write_channel(m: Machine, channel: int, word: int, cycle: int) -> None:
    """The write of an instruction that began at the cycle; the world sees it at the end."""
    if channel == SUPERBANK_CHANNEL:
        m.channels[channel] = word & _SUPERBANK_MASK
        map_fixed_bank(m)
    elif L <= channel <= Q:
        m.memory[channel] = word if channel == Q else without_overflow(m, word)
    elif channel < FIRST_DEVICE_CHANNEL:
        _write_low_channel(m, channel, without_overflow(m, word) & CHANNEL_MASK, cycle)
    else:
        digit = magnitude(word) & _DIGIT_MASK
        m.channels[channel] = digit ^ word >> 63
        log(m, DEVICE_WRITE, cycle + CHANNEL_CYCLES, channel, -digit if word < 0 else digit)
        if channel >= FIRST_STROBE_CHANNEL:
            return_to_host(m, STROBED)


@inlined
def _write_low_channel(m: Machine, channel: int, bits: int, cycle: int) -> None:
    if _INPUTS >> channel & 1:
        return
    latch(
        m, channel, m.watchman_alarm if channel == ALARM_CHANNEL else bits, cycle + CHANNEL_CYCLES
    )
    if channel == TIME6_CHANNEL:
        m.tick = ticks_by(cycle)  # TIME6 must not count the ticks that went by unheeded
        end_burst(m)
    elif _DOWNLINK_FIRST <= channel <= _DOWNLINK_SECOND:
        m.downlink_written |= 1 << channel - _DOWNLINK_FIRST
        if m.downlink_written == 0b11:
            m.downlink_written = 0
            m.downlink_due = cycle + _DOWNLINK_CYCLES


@inlined
def latch(m: Machine, channel: int, bits: int, cycle: int) -> None:
    """Put 15 bits on a low channel, in sight of the host if it is watching."""
    m.channels[channel] = from_pattern(m, bits)
    if unlikely(m.logs_channels):
        log(m, CHANNEL_WRITE, cycle, channel, bits)
