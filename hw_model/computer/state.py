"""The whole machine as one flat record, so that the core needs one pointer and no allocation.

A word is held as 64-bit ones' complement, its sign copied upwards: -0 is -1, and the complement
is `~`. That makes most instructions the same at every word length.
"""

from typing import Any, TypeAlias

import numpy as np

from hw_model.jit import called, inlined
from hw_model.jit.native import SAMPLES
from hw_model.profile import FIXED_BANK_WORDS
from hw_model.rope import MAX_BANKS

Machine: TypeAlias = Any
"""One record of `MACHINE`, whose fields numba and ctypes both read as attributes."""

# A place is an index into `memory`: erasable words first, then the fixed banks.
ERASABLE_WORDS = 2048
FIXED_WORDS = MAX_BANKS * FIXED_BANK_WORDS
FIXED = ERASABLE_WORDS
PLACES = FIXED + FIXED_WORDS
CHANNELS = 512

A, L, Q, EB, FB, Z, BB, ZERO = range(8)
ZRUPT, BRUPT = 0o15, 0o17
CYR, SR, CYL, EDOP = range(0o20, 0o24)
REGISTERS = EDOP + 1
"""Above them, reading a word never changes it."""
TIME2, TIME1, TIME3, TIME4, TIME5, TIME6 = range(0o24, 0o32)
CDUX, OPTX = 0o32, 0o36
"""The first and last counters of gimbal and optics angles, which are in two's complement."""
COUNTERS = range(TIME2, 0o61)
QUEUES = 2 * len(COUNTERS)
"""Each counter has a queue for counts up, then one for counts down."""
NEWJOB = 0o67

START = 0o4000
"""The vector of a restart. Interrupt n has the vector START + 4 n."""
T6RUPT, T5RUPT, T3RUPT, T4RUPT, DOWNRUPT = 1, 2, 3, 4, 8
VECTORS = 11

# Bits of `flags`: why a place is not plain memory.
REGISTER, EDITED, ABSENT, WATCHED, WATCHMAN, BAD_PARITY, BREAKPOINT = (1 << n for n in range(7))

# Bits of `alarms`; the first four are those of channel 077.
PARITY, TC_TRAP, RUPT_LOCK, NIGHT_WATCHMAN = 0o1, 0o4, 0o10, 0o20
HARDWARE_ALARMS = PARITY | TC_TRAP | RUPT_LOCK | NIGHT_WATCHMAN
FORCED, WAKING = 0o40, 0o100

# Bits of `exits`: why the core handed control back early.
STROBED, LOG_FULL, AT_BREAKPOINT, AT_WATCHPOINT, AT_INSTRUCTION, AT_RESTART = (
    1 << n for n in range(6)
)
SAMPLES_FULL = 1 << 6

# Kinds of row in `log`.
STEP, COUNT, RUPT, DEVICE_WRITE, CHANNEL_WRITE, CONTEXT_SWITCH = range(6)
EVENT_COLUMNS = 4
"""Those that `log` writes. A trace adds three registers."""
LOG_ROWS = 1024
_LOG_RESERVE = 16

KEPT_RESTARTS = 1000
MOST_PULSES = 1 << 30
CYCLES = 1 << 56
"""More than any run may last, and few enough that the scaler's arithmetic fits 64 bits."""
NEVER = 1 << 62
NO_SITE = FIXED_WORDS

# Columns of `calls`, the profile's call tree. Row 0 is its root, and as a link 0 means none.
CALLER, ROUTINE, FIRST_CALLEE, SIBLING = range(4)
MOST_CALLS = 1 << 14

TRAIN_FIELDS = "train_pulses", "train_sent", "train_start", "train_span", "train_due"


def _integers(*names: str) -> list[tuple[Any, ...]]:
    return [(name, np.int64) for name in names]


_DESIGN = _integers(
    "magnitude",  # the mask of the bits beside the sign
    "magnitude_bits",
    "spare_bits",  # 64 less the word length
    "fb_bits",  # with the sign's copies, if bit 15 is the sign
    "multiply_cycles",
    "divide_cycles",
    "enabled_alarms",
)
_STATE = [
    *_integers(
        "cycle",
        "standby_cycles",
        "instructions",
        "opcode",  # of the next instruction
        "instruction",
        "in_standby",
        "inhibited",
        "in_interrupt",
        "requests",  # a bit for each waiting interrupt
        "alarms",  # the causes of the restart that comes next
        "tick",  # the scaler's last tick that did anything
        "opcodes_seen",  # a bit for each, for the TC trap
        "context_changed",  # for the rupt lock
        "newjob_touched",  # for the night watchman
        "watchman_alarm",  # which channel 077 goes on showing until the next window closes
        "waiting_queues",
        "train_queues",
        "pulse_due",
        "downlink_written",
        "downlink_due",
        "restart_count",
    ),
    ("channels", np.int64, (CHANNELS,)),
    ("waiting_counts", np.int64, (QUEUES,)),
    *((name, np.int64, (QUEUES,)) for name in TRAIN_FIELDS),
    ("restarts", np.int64, (KEPT_RESTARTS, 2)),
]
_CONTROL = _integers(
    "burst_end",  # instructions run back to back until this cycle
    "next_check",  # the burst's end, or 0 while each instruction is observed
    "exits",
    "log_length",
    "skips_idle",
    "busy_bursts",  # since the last idle loop
    "idled",
    "loop_cycle",
    "loop_instructions",
    "loop_opcode",
    "loop_instruction",
    "tracing",
    "profiling",
    "debugging",
    "watching",
    "translates",
    "translation",  # the address of the translated code, or 0
    "threaded",  # the address of the threaded code, or 0
    "sample_count",
    "logs_channels",
    "logs_interrupts",
    "stops_at_restart",
    "stop_instruction",
    "watched_place",
    "passed_instruction",  # the breakpoint that has been reported, and so lets the program go on
    "passed_place",
    "charged_address",  # the fixed address that the running instruction's cycles go to
    "call_site",
    "call",  # the row of `calls` that is running
    "call_count",
    "interrupted_site",
    "interrupted_call",
    "weight",  # how many turns of an idle loop the running instruction stands for
    "weighted_instructions",
    "counter_cycles",
)
_TABLES = [
    ("pages", np.uint16, (16,)),  # for each 256 addresses, place XOR address
    ("loop_registers", np.int64, (REGISTERS,)),
    ("memory", np.int64, (PLACES + 1,)),
    # The rope, decoded ahead. An opcode of 0 means that the fetch must look at `memory`.
    ("opcodes", np.uint8, (PLACES + 1,)),
    ("rope_instructions", np.uint16, (PLACES + 1,)),
    ("kept_bits", np.int64, (ERASABLE_WORDS,)),  # of a word stored there; the rest take its sign
    ("flags", np.uint8, (PLACES,)),
    ("decoding", np.uint8, (1 << 16,)),  # `OPCODES`, where translated code can reach it
    ("translated", np.uint8, (PLACES,)),
    ("samples", np.uint16, (SAMPLES,)),
    ("log", np.int64, (LOG_ROWS, EVENT_COLUMNS + 3)),
]
_PROFILE = [
    ("address_cycles", np.int64, (FIXED_WORDS,)),
    ("executions", np.int64, (FIXED_WORDS,)),
    ("site_cycles", np.int64, (FIXED_WORDS + 1,)),
    ("routines", np.uint16, (FIXED_WORDS + 1,)),
    ("calls", np.uint16, (MOST_CALLS, 4)),
    ("call_cycles", np.int64, (MOST_CALLS,)),
    ("entry_cycles", np.int64, (VECTORS,)),
]

PROFILE_TABLES = tuple(field[0] for field in _PROFILE)

MACHINE = np.dtype(_DESIGN + _CONTROL + _STATE + _TABLES + _PROFILE, align=True)
DESIGN_FIELDS = tuple(field[0] for field in _DESIGN)
STATE_FIELDS = tuple(field[0] for field in _STATE)
"""With erasable memory, all that the future of a program depends on."""


@inlined
def end_burst(m: Machine) -> None:
    """Have the sequencer look around after this instruction."""
    m.burst_end = m.next_check = 0


@inlined
def return_to_host(m: Machine, reason: int) -> None:
    """Return to the host after this instruction."""
    m.exits |= reason
    end_burst(m)


@inlined
def raise_alarm(m: Machine, alarm: int) -> None:
    m.alarms |= alarm & m.enabled_alarms
    end_burst(m)


@called
def log(m: Machine, kind: int, cycle: int, subject: int, value: int) -> None:
    """Note an event for the host, leaving room for those of one more instruction or restart."""
    row = m.log[m.log_length]
    row[0], row[1], row[2], row[3] = kind, cycle, subject, value
    m.log_length += 1
    if m.log_length > LOG_ROWS - _LOG_RESERVE:
        return_to_host(m, LOG_FULL)
