"""Keyword-value text, made fit for ccsds-ndm, with the mistakes named that it overlooks."""

import itertools
import re

from hw_model.errors import InputError, suggestion

AXES = "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"

_MARKERS = "META_START", "META_STOP", "COVARIANCE_START", "COVARIANCE_STOP"
_NUMERIC_KEYS = {*AXES, *(f"C{b}_{a}" for a, b in itertools.combinations_with_replacement(AXES, 2))}
_COMMON_KEYS = {
    *("CLASSIFICATION", "CREATION_DATE", "ORIGINATOR", "MESSAGE_ID", "OBJECT_NAME", "OBJECT_ID"),
    *("CENTER_NAME", "REF_FRAME", "REF_FRAME_EPOCH", "TIME_SYSTEM", "EPOCH", "COV_REF_FRAME"),
}
_KEYS = {
    "CCSDS_OEM_VERS": {
        *_COMMON_KEYS,
        *("START_TIME", "USEABLE_START_TIME", "USEABLE_STOP_TIME", "STOP_TIME"),
        *("INTERPOLATION", "INTERPOLATION_DEGREE"),
    },
    "CCSDS_OPM_VERS": {
        *_COMMON_KEYS,
        *_NUMERIC_KEYS,
        *("SEMI_MAJOR_AXIS", "ECCENTRICITY", "INCLINATION", "RA_OF_ASC_NODE", "ARG_OF_PERICENTER"),
        *("TRUE_ANOMALY", "MEAN_ANOMALY", "GM"),
        *("MASS", "SOLAR_RAD_AREA", "SOLAR_RAD_COEFF", "DRAG_AREA", "DRAG_COEFF"),
        *("MAN_EPOCH_IGNITION", "MAN_DURATION", "MAN_DELTA_MASS", "MAN_REF_FRAME"),
        *("MAN_DV_1", "MAN_DV_2", "MAN_DV_3"),
    },
}
_ASSIGNMENT = re.compile(r"([A-Za-z_][\w]*)\s*=\s*(.*)")
_QUANTITY = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?(\s*\[[^\]]*\])?", re.ASCII)


def tidy_lines(text: str, file: str) -> dict[int, str]:
    """The lines that say something, by their numbers.

    The library stumbles on spaces, small letters, blank lines and comments; keeps the last of a
    repeated keyword; and blames a bad number on the next line.
    """
    lines, seen, known = dict[int, str](), set[str](), None
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not line or line.startswith("#") or line[:7].upper() == "COMMENT":
            continue
        if assignment := _ASSIGNMENT.fullmatch(line):
            key, place = assignment[1].upper(), f"({file}, line {number})"
            if key in seen and not key.startswith("MAN_"):
                raise InputError(f"{key} is given twice {place}; keep one")
            if known and key not in known and not key.startswith(("USER_DEFINED_", "CCSDS_")):
                raise InputError(f"unknown keyword {key[:40]} {place}{suggestion(key[:40], known)}")
            lines[number] = f"{key} = {_value(key, assignment[2], place)}"
            known = _KEYS.get(key, known)
            seen.add(key)
        else:  # After a marker or a row of numbers, keywords may come again.
            lines[number] = line.upper() if line.upper() in _MARKERS else " ".join(line.split())
            seen.clear()
    return lines


def _value(key: str, value: str, place: str) -> str:
    if key not in _NUMERIC_KEYS:
        return value
    if not _QUANTITY.fullmatch(value):
        remedy = "write a finite number with a decimal point, like 6655.99"
        raise InputError(f"{key} is {value[:40]!r} {place}; {remedy}")
    return value.lower()
