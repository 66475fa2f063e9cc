"""From a file to an `Orbit`, through ccsds-ndm and around what it overlooks."""

import itertools
import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import ccsds_ndm
import numpy as np

from hw_model.errors import InputError
from sim.common.file_kinds import Kind, expecting
from sim.common.reading import read_text
from sim.common.text import cause_of, with_place
from sim.orbits.kvn import AXES, tidy_lines
from sim.orbits.orbit import Covariance, Manoeuvre, Orbit, Segment

MAX_ORBIT_BYTES = 64 << 20

_LARGEST = 1e15
_VERSIONS = "1.0", "2.0", "3.0"
_AXES = [axis.lower() for axis in AXES]
_OPENING = re.compile(r"^\s*CCSDS_[A-Z]{3}_VERS\s*=|\A\s*<", re.MULTILINE | re.IGNORECASE)
_REMEDY = "correct it, or export the file again"


def is_orbit_text(text: str) -> bool:
    return _OPENING.search(text[:4096]) is not None


def read_orbit(path: str | os.PathLike[str]) -> Orbit:
    """Read an OPM or OEM in any frame. `Orbit.check` says whether a scenario can use it."""
    path = Path(path)
    with expecting(path, "an orbit file", Kind.OPM, Kind.OEM):
        text = read_text(path, MAX_ORBIT_BYTES)
        if not is_orbit_text(text):
            remedy = "one begins with CCSDS_OPM_VERS or CCSDS_OEM_VERS, or is XML"
            raise InputError(f"{path.name} is not an orbit file; {remedy}")
    notation = "XML" if text.lstrip().startswith("<") else "KVN"
    message = (
        _parsed(text.strip(), path.name) if notation == "XML" else _parsed_kvn(text, path.name)
    )
    kind = type(message).__name__.upper()
    if kind not in ("OPM", "OEM"):
        raise InputError(f"the message type {kind} is not supported ({path.name}); use OPM or OEM")
    if message.version not in _VERSIONS:
        place = f"{path.name}, CCSDS_{kind}_VERS"
        raise InputError(f"version {message.version} is not supported ({place}); use 1.0 to 3.0")
    segments = [_of_opm(message.segment)] if kind == "OPM" else [*map(_of_oem, message.segments)]
    originator, unused = message.header.originator, _unused(message) if kind == "OPM" else []
    frames = {each.frame for s in segments for each in s.covariances if not s.can_use(each)}
    unused += [f"a covariance in {frame}" for frame in sorted(frames)]
    orbit = Orbit(path.name, kind, message.version, notation, originator, segments, unused)
    if kind == "OPM":
        orbit = _with_spacecraft(orbit, message.segment.data)
    for number, segment in enumerate(segments, 1):
        try:
            _check(segment)
        except InputError as error:
            message = error if cause_of(error) != str(error) else f"{error}; {_REMEDY}"
            place = f"segment {number}" if kind == "OEM" else "state"
            raise InputError(with_place(message, f"{path.name}, {place}")) from None
    return orbit


def _parsed_kvn(text: str, file: str) -> Any:
    lines = tidy_lines(text, file)

    try:
        return _parsed("\n".join(lines.values()) + "\n", file)
    except InputError as error:
        raise InputError(_with_the_line(str(error), lines)) from None


def _with_the_line(message: str, lines: dict[int, str]) -> str:
    """The library counts only the lines that it was given, and at times just quotes a value."""
    if place := re.search(r" at line (\d+)(?:, column \d+)?", message):
        number = list(lines)[min(int(place[1]), len(lines)) - 1]
        return message.replace(place[0], f" at line {number}, {lines[number][:60]!r}")
    if value := re.search(r"'([^']+)'", message):
        for number, line in lines.items():
            if value[1] in (line.split()[0], line.partition(" = ")[2]):
                return message.replace(value[0], f"{value[0]} at line {number}")
    return message


def _parsed(text: str, file: str) -> Any:
    try:
        return ccsds_ndm.from_str(text)
    except (ccsds_ndm.NdmError, ValueError) as error:
        cause = " ".join(str(error).replace("Context:", "").split()).rstrip(": ")[:300]
        raise InputError(f"{file} is not a valid orbit file: {cause}; {_REMEDY}") from None


def _of_opm(segment: Any) -> Segment:
    vector, covariance = segment.data.state_vector, segment.data.covariance_matrix
    date = _date(vector.epoch)
    covariances = [_covariance(covariance, date, segment.metadata)] if covariance else []
    state = np.array([[getattr(vector, axis) for axis in _AXES]])
    about = segment.metadata
    return Segment(*_names(about), [date], state, date, date, covariances, _frame_date(about))


def _with_spacecraft(orbit: Orbit, data: Any) -> Orbit:
    manoeuvres = tuple(
        Manoeuvre(
            _date(each.man_epoch_ignition),
            each.man_duration,
            _name(each.man_ref_frame),
            np.array([each.man_dv_1, each.man_dv_2, each.man_dv_3]),
        )
        for each in data.maneuver_parameters
    )
    mass_kg = data.spacecraft_parameters and data.spacecraft_parameters.mass
    numbers = [
        mass_kg or 0,
        *(it for each in manoeuvres for it in (*each.delta_v_km_s, each.duration_s)),
    ]
    if not (np.abs(numbers) <= _LARGEST).all():
        cause = f"a number is infinite, NaN or beyond {_LARGEST:g}"
        raise InputError(f"{cause} ({orbit.file}, mass or manoeuvres); {_REMEDY}")
    return replace(orbit, manoeuvres=manoeuvres, mass_kg=mass_kg or None)


def _of_oem(segment: Any) -> Segment:
    about, data = segment.metadata, segment.data
    return Segment(
        *_names(about),
        [_date(each) for each in data.state_vector_epochs],
        np.array(data.state_vector_numpy)[:, :6],
        _date(about.useable_start_time or about.start_time),
        _date(about.useable_stop_time or about.stop_time),
        [_covariance(each, _date(each.epoch), about) for each in data.covariance_matrix],
        _frame_date(about),
    )


def _names(about: Any) -> tuple[str, str, str, str]:
    centre, frame, scale = map(_name, (about.center_name, about.ref_frame, about.time_system))
    return about.object_name.strip(), centre, frame, scale


def _name(text: str) -> str:
    return " ".join(text.upper().split())


def _date(text: str) -> str:
    """Here a Z only ends the date; TIME_SYSTEM gives its scale."""
    return text.strip().removesuffix("Z")


def _frame_date(about: Any) -> str | None:
    return _date(about.ref_frame_epoch) if about.ref_frame_epoch else None


def _covariance(held: Any, date: str, about: Any) -> Covariance:
    matrix = np.empty((6, 6))
    for column, row in itertools.combinations_with_replacement(range(6), 2):
        matrix[row, column] = matrix[column, row] = getattr(held, f"c{_AXES[row]}_{_AXES[column]}")
    return Covariance(date, _name(held.cov_ref_frame or about.ref_frame), matrix)


def _unused(opm: Any) -> list[str]:
    data = opm.segment.data
    parts = {
        "Keplerian elements": data.keplerian_elements,
        "spacecraft parameters": data.spacecraft_parameters,
        "manoeuvres": data.maneuver_parameters,
    }
    return [name for name, part in parts.items() if part]


def _check(segment: Segment) -> None:
    for numbers in segment.states, *(each.matrix for each in segment.covariances):
        if not (abs(numbers) <= _LARGEST).all():
            raise InputError(f"a number is infinite, NaN or beyond {_LARGEST:g}")
    if any(key == "TIME_SYSTEM" for key, _ in segment.unsupported()):
        return
    for date in segment.start, segment.stop, segment.dates[0], segment.dates[-1]:
        segment.epoch(date)
    segment.epoch(segment.frame_date or segment.start)
    for before, date in itertools.pairwise(segment.dates):
        # Dates of one form are in order as text, which is far quicker to see.
        in_order = len(before) == len(date) and before < date
        if not in_order and segment.epoch(before) >= segment.epoch(date):
            remedy = "put the states in order of time, and begin a new segment at a burn"
            raise InputError(f"the state at {date} is not later than the one before it; {remedy}")
