"""What to say of the files that midcourse writes."""

import json
from pathlib import Path
from typing import Any

from hw_model.errors import InputError
from sim.common.reading import read_text

_Facts = dict[str, Any]

_FORMAT = 1
_MAX_JSON_BYTES = 64 << 20
_KINDS = {
    "baseline": {"totals", "events"},
    "sweep": {"vary", "cases"},
    "campaign": {"cases", "seed", "engine"},
    "run": {"truth", "computer"},
    "timing study": {"routines", "load"},
    "precision study": {"variables", "formats"},
    "search for the fewest bits": {"groups", "seeds"},
}
"""By the keys that tell each from those after it."""
_TELLING = "result.json", "summary.json", "sweep.json", "campaign.json"
_OF_A_COMPUTER = "cycles_executed", "overflows", "restarts", "alarms"


def of_folder(folder: Path) -> _Facts:
    """A campaign or sweep that is not finished has no summary, and is told by its manifest."""
    names = sorted(path.name for path in folder.glob("[!.]*"))
    telling = [name for name in (*_TELLING, "timing.json", "precision.json") if name in names]
    if not telling:
        raise InputError(f"{folder} holds no result; name a folder that --out made, or a file")
    return of_json(folder / telling[0]) | {
        "complete": telling[0] not in _TELLING[2:],
        "files": names,
    }


def of_json(path: Path) -> _Facts:
    try:
        data = json.loads(read_text(path, _MAX_JSON_BYTES))
        json.dumps(data, allow_nan=False)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}; save the result again") from None
    if (version := data.get("format", _FORMAT) if isinstance(data, dict) else _FORMAT) != _FORMAT:
        reads = f"this midcourse reads format {_FORMAT}, so upgrade it"
        raise InputError(f"format {version} is unknown ({path}, format); {reads}")
    keys = data.keys() if isinstance(data, dict) else set()
    kind = next((kind for kind, marks in _KINDS.items() if marks <= keys), None)
    if kind is None:
        raise InputError(f"{path} is not a result; name one that --out or --record saved")
    facts = {"kind": kind} | _in_brief(data)
    for key in "totals", "vary":
        facts |= {key: data[key]} if isinstance(data.get(key), dict) else {}
    if kind == "run" and isinstance(computer := data["computer"], dict):
        facts["computer"] = _in_brief({key: computer.get(key) for key in _OF_A_COMPUTER})
    return facts


def _in_brief(data: _Facts) -> _Facts:
    """A list is told by its length, and a statistic by its RMS."""
    facts: _Facts = {}
    for key, value in data.items():
        if isinstance(value, dict):
            facts |= {f"{key}.rms": value["rms"]} if "rms" in value else {}
        elif key != "kind" and not key.endswith("ci95"):
            facts[key] = len(value) if isinstance(value, list) else value
    return facts


def of_checkpoint(path: Path) -> _Facts:
    from sim.checkpoint import describe_checkpoint

    return {"kind": "checkpoint"} | describe_checkpoint(path)
