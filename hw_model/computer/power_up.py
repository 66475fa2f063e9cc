"""A machine as it is when the power first comes on."""

import numpy as np
from numpy.typing import NDArray

from hw_model.computer import state
from hw_model.computer.channels import POWER_UP_INPUTS
from hw_model.computer.decode import INSTRUCTION_MASK, OPCODES
from hw_model.computer.memory import FB_MASK
from hw_model.computer.state import FIXED, NEVER, PLACES, START, Machine
from hw_model.errors import InputError
from hw_model.profile import FIXED_BANK_WORDS, Profile
from hw_model.rope import Rope


def power_up(rope: Rope, profile: Profile, alarms: bool) -> NDArray[np.void]:
    """An array of one machine, which has just fetched the instruction at 04000."""
    _require_fit(rope, profile)
    machine = np.zeros(1, state.MACHINE)
    m: Machine = machine[0]
    m["magnitude"] = (1 << profile.magnitude_bits) - 1
    m["magnitude_bits"] = profile.magnitude_bits
    m["spare_bits"] = 64 - profile.word_bits
    m["fb_bits"] = sign_extend(FB_MASK, profile.word_bits)
    m["multiply_cycles"] = profile.multiply_cycles
    m["divide_cycles"] = profile.divide_cycles
    m["enabled_alarms"] = state.HARDWARE_ALARMS if alarms else 0
    _wire_erasable(m, profile)
    _load(m, rope)
    m["decoding"] = OPCODES

    for channel, bits in POWER_UP_INPUTS.items():
        m["channels"][channel] = sign_extend(bits, profile.word_bits)
    m["pulse_due"] = m["downlink_due"] = m["train_due"][:] = NEVER
    m["opcodes_seen"], m["newjob_touched"] = -1, True  # Their windows have yet to open.
    m["pages"][3] = 0o1400
    m["pages"][4:8] = FIXED ^ 0o2000
    m["pages"][8:] = [FIXED + page ^ page for page in range(START, 0o10000, 256)]
    m["memory"][state.Z] = START + 1
    m["instruction"] = m["memory"][FIXED + START] & INSTRUCTION_MASK
    m["opcode"] = OPCODES[m["instruction"]]
    if m["flags"][FIXED + START] & state.BAD_PARITY:
        m["alarms"] = state.PARITY & m["enabled_alarms"]
    return machine


def sign_extend(pattern: int, word_bits: int) -> int:
    """A bit pattern as the core holds it, with its sign copied upwards."""
    return pattern - (pattern >> word_bits - 1 << word_bits)


def _require_fit(rope: Rope, profile: Profile) -> None:
    if rope.word_bits != profile.word_bits:
        raise InputError(
            f"the rope has words of {rope.word_bits} bits and the computer of {profile.word_bits}; "
            "build the rope for this computer"
        )
    for number in range(profile.fixed_words // FIXED_BANK_WORDS, len(rope.banks)):
        if any(rope.banks[number]):
            raise InputError(
                f"the rope uses bank {number:02o}, beyond the computer's {profile.fixed_words} "
                f"fixed words; it needs fixed_words = {len(rope.banks) * FIXED_BANK_WORDS}"
            )


def _wire_erasable(m: Machine, profile: Profile) -> None:
    flags = m["flags"]
    m["kept_bits"][:] = m["magnitude"]
    m["kept_bits"][[state.A, state.Q]] = -1
    flags[[state.EB, state.FB, state.Z, state.BB, state.ZERO]] = state.REGISTER
    flags[state.CYR : state.EDOP + 1] = state.EDITED
    flags[state.NEWJOB] = state.WATCHMAN
    flags[profile.erasable_words : FIXED] = state.ABSENT


def _load(m: Machine, rope: Rope) -> None:
    patterns = np.frombuffer(rope.patterns, np.int64)
    words, flags = m["memory"][FIXED:PLACES], m["flags"][FIXED:]
    spare_bits = 64 - rope.word_bits
    words[: len(patterns)] = patterns << spare_bits >> spare_bits
    if rope.has_parity:
        flags[np.fromiter(rope.bad_parity, np.int64)] = state.BAD_PARITY
        flags[len(patterns) :] = state.BAD_PARITY
    m["opcodes"][FIXED:PLACES] = np.where(flags, 0, OPCODES[words & INSTRUCTION_MASK])
    m["rope_instructions"][FIXED:PLACES] = words & INSTRUCTION_MASK
    # Instructions that run off the end of a bank must not carry on into the next one.
    m["opcodes"][FIXED:PLACES:FIXED_BANK_WORDS] = 0
