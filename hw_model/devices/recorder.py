"""The recorder, which keeps what the program tells the ground."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from hw_model.devices import wiring

Tape = list[tuple[int, int]]
"""Each digit after the cycle at which it was written."""


class Recorder:
    def __init__(self) -> None:
        self.telemetry: Tape = []
        self.trace: Tape = []
        self.tapes = {wiring.RECORDER.channel: self.telemetry, wiring.TRACE.channel: self.trace}

    def snapshot(self) -> dict[str, Any]:
        return {
            "telemetry": np.array(self.telemetry, np.int64).reshape(-1, 2),
            "trace": np.array(self.trace, np.int64).reshape(-1, 2),
        }

    def restore(self, snapshot: Mapping[str, Any]) -> None:
        self.telemetry[:] = map(tuple, snapshot["telemetry"].tolist())
        self.trace[:] = map(tuple, snapshot["trace"].tolist())
