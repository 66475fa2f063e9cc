"""Copies of a machine's state. One may come from a file, so it is checked before it is trusted."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hw_model.errors import InputError
from hw_model.riscv.core import state
from hw_model.riscv.core.state import Machine
from hw_model.riscv.core.traps import Cause
from hw_model.riscv.elf import Firmware

_VERSION = 1
_FIELDS = state.STATE_NUMBERS + state.STATE_TABLES


def take(m: Machine, firmware: Firmware) -> dict[str, NDArray[Any]]:
    return {name: np.array(m[name]) for name in _FIELDS} | {
        "ram": m["ram"][: m["ram_bytes"] // 4].copy(),
        "identity": np.frombuffer(firmware.digest, np.uint8),
        "hazard3_version": np.array(_VERSION),
    }


def put(m: Machine, firmware: Firmware, snapshot: Mapping[str, NDArray[Any]]) -> None:
    """Load all of the snapshot, or none of it."""
    if not np.array_equal(snapshot.get("hazard3_version", 0), _VERSION):
        raise InputError(f"this is not a snapshot of hazard3, version {_VERSION}")
    own = take(m, firmware)
    same_ram = np.shape(snapshot.get("ram", ())) == own["ram"].shape
    if not (same_ram and np.array_equal(snapshot.get("identity", ()), own["identity"])):
        raise InputError("the snapshot is of a computer with other firmware or another size of RAM")
    for name, like in own.items():
        found = np.asarray(snapshot.get(name))
        if (found.shape, found.dtype.kind) != (like.shape, like.dtype.kind):
            raise InputError(f"the snapshot is damaged: its {name!r} is missing or misshapen")
    cycle = int(snapshot["cycle"])
    sound = {
        "cycle": 0 <= cycle < state.NEVER,
        "due": 0 <= snapshot["due"] < state.NEVER,
        "settled_cycle": snapshot["settled_cycle"] <= cycle + 2,
        "trap_cycle": int(snapshot["trap_cycle"]) in (state.NONE, cycle, cycle + 1),
        "pc": int(snapshot["pc"]) in range(0, state.WORD, 2),
        "registers": snapshot["registers"][0] == 0,
        "fault_cause": not snapshot["fault_count"] or int(snapshot["fault_cause"]) in tuple(Cause),
    }
    for name, is_sound in sound.items():
        if not is_sound:
            raise InputError(f"the snapshot is damaged: its {name!r} is out of range")
    for name in _FIELDS:
        m[name] = snapshot[name]
    m["ram"][: len(own["ram"])] = snapshot["ram"]
