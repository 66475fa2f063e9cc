"""Telling the kinds of file apart by what is in them, and what to say of those that are read."""

import os
import re
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from hw_model.errors import InputError
from hw_model.rope import Rope
from sim.common.bundled import bundled_scenarios
from sim.common.reading import decoded, read_start, read_text
from sim.common.units import HOUR_S
from sim.inspection import results
from sim.orbits import MAX_ORBIT_BYTES, Segment, is_orbit_text, read_orbit
from sim.scenario import load_profile, load_scenario
from sim.scenario.lists import list_kind, read_list
from sim.scenario.loading import find_scenario
from sim.scenario.software import Computer
from sim.scenario.sources import read_table

_Facts = dict[str, Any]

_TEXT_SUFFIXES = ".csv", ".json", ".kvn", ".oem", ".opm", ".txt", ".xml"
_TOML_LINE = re.compile(r"^\s*([\w.\"-]+\s*=|\[+[\w. \"-]+\]+\s*$)", re.MULTILINE)


def inspect(source: str | os.PathLike[str]) -> dict[str, Any]:
    """Facts about a scenario, profile, list, orbit file, rope, checkpoint or result.

    `kind` says which it is. An orbit file's `unsupported` names what no scenario could use.
    """
    name = os.fspath(source)
    if name.casefold() not in bundled_scenarios() and os.path.isdir(name):
        return results.of_folder(Path(name))
    path = find_scenario(name, Path())
    data = read_start(path, MAX_ORBIT_BYTES)
    if data.startswith(b"midcourse checkpoint"):
        return results.of_checkpoint(path)
    text, suffix = decoded(data), path.suffix.lower()
    if suffix == ".toml":
        return _of_toml(path)
    if suffix in (".bin", ".rope") or (text is None and suffix not in _TEXT_SUFFIXES):
        return _of_rope(path)
    text = text or read_text(path, MAX_ORBIT_BYTES)
    if is_orbit_text(text):
        return _of_orbit(path)
    if text.lstrip().startswith("{"):
        return results.of_json(path)
    if kind := list_kind(text):
        items = read_list(path, kind)
        return {"kind": f"list of {kind}", "count": len(items), "items": [*map(dict, items)]}
    if suffix != ".csv" and _TOML_LINE.search(text[:4096]):
        return _of_toml(path)
    raise InputError(
        f"{path} is of no kind that midcourse reads; name a scenario, profile, orbit file, rope,"
        " checkpoint or result, or a CSV list with a header like at_h,body,star"
    )


def list_scenarios() -> dict[str, str]:
    """The description of each bundled scenario, by name."""
    paths = sorted(bundled_scenarios().items(), key=lambda item: ("/" in item[0], item[0]))
    return {name: read_table(path).get("description", "") for name, path in paths}


def _of_toml(path: Path) -> _Facts:
    keys = read_table(path).keys() - {"format"}
    if keys == {"computer"} or keys & Computer.model_fields.keys():
        return {"kind": "profile"} | asdict(load_profile(path))
    scenario = load_scenario(path.absolute())
    mission = scenario.mission
    lists = "sightings", "stars", "burns", "manoeuvres", "faults"
    return {
        "kind": "scenario",
        "name": scenario.name,
        "description": scenario.description,
        "start": str(mission.start_epoch),
        "arrival_h": mission.arrival_s / HOUR_S,
        "centre": mission.centre,
        "target": mission.target,
        "initial_state": mission.initial_state.tolist(),
        **{key: len(getattr(scenario, key)) for key in lists},
        "program": scenario.program.file or scenario.program.name,
        "word_bits": scenario.computer.word_bits,
        "expect": {name: str(bounds) for name, bounds in scenario.expect.items()},
        "resolved": scenario.to_table(),
    }


def _of_rope(path: Path) -> _Facts:
    rope = Rope.read(path)
    words = np.ravel(rope.banks)
    used = len(words) - len(rope.bad_parity) if rope.bad_parity else np.count_nonzero(words)
    return {
        "kind": "rope",
        "word_bits": rope.word_bits,
        "banks": len(rope.banks),
        "words_used": int(used),
        "has_parity": rope.has_parity,
    }


def _of_orbit(path: Path) -> _Facts:
    orbit = read_orbit(path)
    return {
        "kind": orbit.message,
        "version": orbit.version,
        "notation": orbit.notation,
        "originator": orbit.originator,
        "segments": [_of_segment(each) for each in orbit.segments],
        "not_used": orbit.unused,
        "unsupported": orbit.unsupported(),
    }


def _of_segment(segment: Segment) -> _Facts:
    return {
        "object": segment.object_name,
        "centre": segment.centre_name,
        "frame": segment.frame,
        "time_system": segment.time_system,
        "start": segment.dates[0],
        "stop": segment.dates[-1],
        "states": len(segment.dates),
        "covariances": len(segment.covariances),
        "first_state": segment.states[0].tolist(),
        "last_state": segment.states[-1].tolist(),
    }
