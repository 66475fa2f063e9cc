"""The core beside yaAGC on Apollo 11's program, and what longer words cost.

    python -m bench.core --ropes FOLDER --yaagc yaAGC.wasm

Both cores power up on Comanche055, run the same number of cycles with nothing typed, and report
their writes to the display. The rounds take turns, and each core is given its best, in processor
time, without its start-up or compilation.
"""

import argparse
import json
import os
import shutil
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

from hw_model.assembler import assemble
from hw_model.computer import Computer
from hw_model.dsky import Display
from hw_model.errors import InputError
from hw_model.profile import Profile
from hw_model.rope import Rope

_DRIVER = Path(__file__).with_name("yaagc.mjs")
_WARM_UP_CYCLES = 60_000_000
"""Enough for our core to translate the hot code, as V8 is given time to optimise yaAGC."""

# A dot product and a division, which take the same path at every word length. Comanche055 cannot
# serve here: it relies on 15-bit overflow.
_ARITHMETIC = """
.space sum, 2
.space count, 1
.space ratio, 1
.fixed main at 0o4000
again:  DCA =0, 0
        DXCH sum
        CA =5
.term:  TS count
        INDEX count
        CA left
        INDEX count
        MP right
        DAS sum
        CCS count
        TCF .term
        CA =12345
        TS ratio
        DCA sum
        DV ratio
        TS ratio
        TC negate
        TCF again
negate: CS ratio
        AD sum
        MASK =0o7777
        XCH ratio
        RETURN
left:   .word 1021, -2203, 3307, 4409, -557, 6607
right:  .word -701, 809, 907, -1009, 1103, 1201
"""

Timing = tuple[float, Display]


def time_core(rope: Rope, cycles: int, **options: bool) -> Timing:
    computer, display = Computer(rope, **options), Display()
    computer.on_channel = lambda cycle, channel, bits: display.write(channel, bits)
    computer.run(1)
    started = time.process_time()
    computer.run(cycles)
    return time.process_time() - started, display


def time_yaagc(wasm: Path, rope: Path, cycles: int) -> Timing:
    command = ["node", str(_DRIVER), str(wasm), str(rope), str(cycles)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        raise InputError(f"node could not run {wasm} as yaAGC:\n{done.stderr.strip()}")
    report, display = json.loads(done.stdout), Display()
    for bits in report["rows"]:
        display.write(0o10, bits)
    return report["seconds"], display


def race(rivals: Mapping[str, Callable[[], Timing]], cycles: int, rounds: int) -> list[float]:
    """Print and return the best seconds of each rival, which must all end on the same display."""
    results = [[run() for run in rivals.values()] for _ in range(rounds)]
    if len({display.readout for timings in results for _, display in timings}) > 1:
        raise SystemExit(f"{' and '.join(rivals)} ended with different displays")
    best = [min(seconds for seconds, _ in timings) for timings in zip(*results, strict=True)]
    for name, seconds in zip(rivals, best, strict=True):
        print(f"  {name:22}{cycles / seconds / 1e6:8.1f} million cycles a second")
    return best


def compare_with_yaagc(ropes: Path, wasm: Path | None, cycles: int, rounds: int) -> None:
    path = ropes / "Comanche055.bin"
    rope = Rope.read(path)
    time_core(rope, _WARM_UP_CYCLES)
    rivals = {
        "midcourse": partial(time_core, rope, cycles),
        "its interpreter alone": partial(time_core, rope, cycles, translate=False),
    }
    print(f"Comanche055, {cycles:,} cycles")
    if wasm and shutil.which("node"):
        rivals["yaAGC (WebAssembly)"] = partial(time_yaagc, wasm, path, cycles)
        ours, interpreted, theirs = race(rivals, cycles, rounds)
        print(f"  midcourse is {theirs / ours:.1f} times as fast")
        print(f"  its interpreter alone is {theirs / interpreted:.1f} times as fast")
    else:
        race(rivals, cycles, rounds)
        print("  yaAGC is left out: it needs node, and --yaagc or MIDCOURSE_YAAGC")


def compare_word_lengths(cycles: int, rounds: int) -> None:
    print(f"Multiply, accumulate and divide, interpreted, {cycles:,} cycles")
    ropes = {bits: assemble(_ARITHMETIC, Profile(word_bits=bits)).rope for bits in (15, 32)}
    rivals = {
        f"{bits} bits": partial(time_core, rope, cycles, alarms=False, translate=False)
        for bits, rope in ropes.items()
    }
    short, long = race(rivals, cycles, rounds)
    print(f"  a cycle at 32 bits costs {long / short - 1:+.0%}")


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    for flag, variable, what in (
        ("--ropes", "MIDCOURSE_ROPES", "the folder of Comanche055.bin"),
        ("--yaagc", "MIDCOURSE_YAAGC", "yaAGC's WebAssembly build"),
    ):
        default = os.environ.get(variable) or None
        parser.add_argument(flag, type=Path, default=default, help=f"{what} (or ${variable})")
    parser.add_argument("--cycles", type=int, default=20_000_000)
    parser.add_argument("--rounds", type=int, default=5)
    given = parser.parse_args(arguments)
    if given.cycles < 100_000 or given.rounds < 1:
        parser.error("a measurement needs at least 100,000 cycles and one round")
    try:
        if given.ropes:
            compare_with_yaagc(given.ropes, given.yaagc, given.cycles, given.rounds)
        else:
            print("Comanche055 is left out: give its folder with --ropes or MIDCOURSE_ROPES")
    except InputError as error:
        parser.error(str(error))
    compare_word_lengths(given.cycles, given.rounds)


if __name__ == "__main__":
    main()
