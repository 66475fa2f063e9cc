"""What we know of the rope. Its addresses hold for this one rope, so its hash is checked."""

import hashlib
import math

from hw_model.board import Counter
from hw_model.errors import InputError
from hw_model.rope import Rope

SHA256 = "2ba31de9291cd10fb351a64d261bae8514a1cb75b4651bfa6a135dfa821a2d79"
_WHERE_TO_GET = (
    "get demo/agc/Comanche055.bin from https://github.com/michaelfranzl/webAGC,"
    " and add --set program.rope=Comanche055.bin"
)

STARS = (
    *("Alpheratz", "Diphda", "Navi", "Achernar", "Polaris", "Acamar", "Menkar", "Mirfak"),
    *("Aldebaran", "Rigel", "Capella", "Canopus", "Sirius", "Procyon", "Regor", "Dnoces"),
    *("Alphard", "Regulus", "Denebola", "Gienah", "Acrux", "Spica", "Alkaid", "Menkent"),
    *("Arcturus", "Alphecca", "Antares", "Atria", "Rasalhague", "Vega", "Nunki", "Altair"),
    *("Dabih", "Peacock", "Deneb", "Enif", "Fomalhaut"),
)
"""A star's code is its place here, from 1, in octal."""
HORIZONS = {
    ("earth", "star-horizon"): "110",
    ("earth", "star-far-horizon"): "120",
    ("moon", "star-horizon"): "210",
    ("moon", "star-far-horizon"): "220",
}

TRUNNION = Counter(0o35)
"""The sextant's angle, in two's complement."""
_COUNT_RAD = math.tau / 2**17
_COUNTS_AT_ZERO = -7200
_MOST_COUNTS = 2**14 - 1
MAX_ANGLE_RAD = (_MOST_COUNTS - _COUNTS_AT_ZERO) * _COUNT_RAD

ANGLE_SIGMA_RAD = 50e-6
HORIZON_SIGMA_M = 1852.0
"""The noise that its filter assumes."""
MOON_SPHERE_M = 64_373_760.0
"""Within this distance of the Moon, the state is kept about the Moon."""

ALARMS = {
    0o110: "a mark was rejected with none made since the last rejection",
    0o112: "a mark was rejected while none was being taken",
    0o113: "the mark interrupt came with no button pressed",
    0o114: "there was one mark more than was asked for",
    0o121: "the gimbal angles were changing too fast at the mark",
    0o122: "a mark was made while no program asked for one",
    0o217: "a device that a job waited for has failed",
    0o421: "W has overflowed, and starts afresh at the next mark",
    0o430: "the estimate lies inside a body, so the integration was given up",
    0o1102: "the computer failed its self-test",
    0o1103: "a branch that is never taken was taken",
    0o1104: "no slot was free for a job to wait in",
    0o1107: "the restart tables are corrupt, so the computer started afresh",
    0o1201: "no work area was free for a new job",
    0o1202: "no core set was free for a new job",
    0o1203: "no slot was free for a new task",
    0o1204: "a task was set for a time that is not in the future",
    0o1206: "two jobs waited for the keyboard at once",
    0o1207: "no work area was free for a mark",
    0o1210: "two programs used one device at once",
    0o1211: "a mark interrupted an extended verb",
    0o1301: "an arcsine or arccosine was taken of more than 1",
    0o1302: "a square root was taken of a negative number",
    0o1501: "a program asked for a display that does not exist",
    0o1502: "a program asked for a flashing display out of turn",
    0o1520: "a change of program was asked for while none is allowed",
}
"""The program alarms that navigation can raise, by their octal codes."""


def read_rope(path: str | None) -> Rope:
    if path is None:
        cause = "Apollo 11's rope is not shipped with midcourse (program.rope)"
        raise InputError(f"{cause}; {_WHERE_TO_GET}")
    try:
        rope = Rope.read(path)
    except InputError as error:
        cause = str(error).partition("; ")[0]
        raise InputError(f"{cause} (program.rope); {_WHERE_TO_GET}") from None
    if (found := hashlib.sha256(rope.to_bytes()).hexdigest()) != SHA256:
        cause = f"{path} is not Comanche055: its SHA-256 begins {found[:8]}, not {SHA256[:8]}"
        raise InputError(f"{cause} (program.rope); {_WHERE_TO_GET}")
    return rope


def star_code(name: str) -> str:
    return f"{STARS.index(name) + 1:02o}"


def trunnion_counts(angle_rad: float) -> int:
    return round(angle_rad / _COUNT_RAD) + _COUNTS_AT_ZERO
