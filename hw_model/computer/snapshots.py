"""Copies of a machine's state. One may come from a file, so it is checked before it is trusted."""

import hashlib
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hw_model.computer import state
from hw_model.computer.state import FIXED, NEVER, PLACES, Machine
from hw_model.errors import InputError

Snapshot = Mapping[str, NDArray[Any]]

_VERSION = 1
_CEILINGS = {
    "cycle": state.CYCLES,
    "tick": state.CYCLES,
    "requests": 1 << state.VECTORS,
    "alarms": 2 * state.WAKING,
    "waiting_lanes": 1 << state.QUEUES,
    "train_lanes": 1 << state.QUEUES,
    "train_pulses": state.MOST_PULSES + 1,
    "train_sent": state.MOST_PULSES + 1,
    "restart_count": NEVER,
}
"""The fields that the core indexes or loops by. None may be negative."""

_STORED_AS = {
    "instructions": "orders",
    "instruction": "order",
    "waiting_queues": "waiting_lanes",
    "train_queues": "train_lanes",
}
_KEYS = {name: _STORED_AS.get(name, name) for name in state.STATE_FIELDS}
"""The key of each field in the stored format."""
_OPTIONAL = {"watchman_alarm": np.array(0)}
"""What a snapshot may lack."""


def identity(m: Machine) -> NDArray[np.uint8]:
    """A digest of what never changes: the rope and the design of the computer."""
    digest = hashlib.sha256(m["memory"][FIXED:PLACES].astype("<i8").tobytes())
    digest.update((m["flags"] & (state.ABSENT | state.BAD_PARITY)).tobytes())
    digest.update(repr([int(m[name]) for name in state.DESIGN_FIELDS]).encode())
    return np.frombuffer(digest.digest(), np.uint8)


def take(m: Machine, identity: NDArray[np.uint8]) -> dict[str, NDArray[Any]]:
    return {key: np.array(m[name]) for name, key in _KEYS.items()} | {
        "erasable": m["memory"][:FIXED].copy(),
        "identity": identity.copy(),
        "version": np.array(_VERSION),
    }


def put(m: Machine, identity: NDArray[np.uint8], snapshot: Snapshot) -> None:
    """Load all of the snapshot, or none of it."""
    if not np.array_equal(snapshot.get("version", 0), _VERSION):
        raise InputError(f"this is not a computer's snapshot of version {_VERSION}")
    snapshot = {**_OPTIONAL, **snapshot}
    for name, like in take(m, identity).items():
        found = np.asarray(snapshot.get(name))
        if (found.shape, found.dtype.kind) != (like.shape, like.dtype.kind):
            raise InputError(f"the snapshot is damaged: its {name!r} is missing or misshapen")
    if not np.array_equal(snapshot["identity"], identity):
        raise InputError("the snapshot is of a computer with another rope or profile")
    for name, ceiling in _CEILINGS.items():
        if snapshot[name].min() < 0 or snapshot[name].max() >= ceiling:
            raise InputError(f"the snapshot is damaged: its {name!r} is out of range")
    if not snapshot["in_standby"] and abs(3 * snapshot["cycle"] // 80 - snapshot["tick"]) > 32:
        raise InputError("the snapshot is damaged: its scaler disagrees with its cycle")
    for name, key in _KEYS.items():
        m[name] = snapshot[key]
    m["memory"][:FIXED] = snapshot["erasable"]
