"""The Apollo computer's core beside yaAGC, on Apollo 11's program."""

import json
import os
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path
from unittest import mock

from bench.speed import host
from bench.table import Table, number
from hw_model.computer import Computer
from hw_model.computer.translator import hot_code
from hw_model.dsky import Display
from hw_model.rope import Rope

_DRIVER = Path(__file__).with_name("yaagc.mjs")
_CYCLES = 20_000_000
_WARM_UP_CYCLES = 60_000_000
"""Enough for our core to translate the hot code, as V8 is given time to optimise yaAGC."""
_ROUNDS = 3

Timing = tuple[float, Display]


def beside_yaagc(ropes: Path, yaagc: Path) -> Table:
    path = ropes / "Comanche055.bin"
    rope = Rope.read(path)
    # An empty cache, as the translation that a flight of this rope leaves is of other hot code.
    with (
        tempfile.TemporaryDirectory() as folder,
        mock.patch.dict(os.environ, MIDCOURSE_CACHE=folder),
    ):
        hot_code.cache_clear()
        _time_ours(rope, _WARM_UP_CYCLES)
    rivals = {
        "Ours, translated": partial(_time_ours, rope, _CYCLES),
        "Ours, interpreted": partial(_time_ours, rope, _CYCLES, translate=False),
        "yaAGC, as WebAssembly": partial(_time_yaagc, yaagc, path, _CYCLES),
    }
    rounds = [[run() for run in rivals.values()] for _ in range(_ROUNDS)]
    if len({display.readout for timings in rounds for _, display in timings}) > 1:
        raise RuntimeError("the emulators ended with different displays")
    best_s = [min(seconds for seconds, _ in timings) for timings in zip(*rounds, strict=True)]
    rows = [
        {
            "Emulator": name,
            "Million cycles a second": number(_CYCLES / seconds / 1e6),
            "Times yaAGC": number(best_s[-1] / seconds),
        }
        for name, seconds in zip(rivals, best_s, strict=True)
    ]
    return Table(rows, host.note())


def _time_ours(rope: Rope, cycles: int, **options: bool) -> Timing:
    computer, display = Computer(rope, **options), Display()
    computer.on_channel = lambda cycle, channel, bits: display.write(channel, bits)
    computer.run(1)
    started = time.process_time()
    computer.run(cycles)
    return time.process_time() - started, display


def _time_yaagc(wasm: Path, rope: Path, cycles: int) -> Timing:
    command = ["node", _DRIVER, wasm, rope, str(cycles)]
    report = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    display = Display()
    for bits in report["rows"]:
        display.write(0o10, bits)
    return report["seconds"], display
