"""A timed flight in the formats of other tools. Their time is the flight's true time."""

import collections
import io
import json
import operator
from collections.abc import Iterator, Mapping
from typing import Any

from vcd import VCDWriter

from hw_model.board import DIGIT_BITS, FIRST_DEVICE_CHANNEL, FIRST_STROBE_CHANNEL, Counter, Port
from hw_model.devices import wiring
from sim.flight import Result
from sim.results.studies import TimingJson
from sim.studies.cycles import Region
from sim.studies.probe import Stretch, Tap, interrupt_name

_Event = dict[str, Any]
_PROCESS = 1
_TAPES = wiring.RECORDER.channel, wiring.TRACE.channel


def perfetto(result: Result, summary: TimingJson, probe: Tap, window: Stretch) -> str:
    """The JSON Trace Event Format: a track for each task, and for what goes on around them."""
    cycle_us = 1e6 * probe.profile.cycle_time_s
    first_us, last_us = (cycle * cycle_us for cycle in window)
    tasks = sorted(summary["tasks"], key=lambda task: -task["priority"])
    tracks = ["(power)", "(interrupts)", *(task["name"] for task in tasks), "(burns)", "(reports)"]
    ids = {track: {"pid": _PROCESS, "tid": tid} for tid, track in enumerate(tracks, _PROCESS + 1)}

    def mark(track: str, name: str, cycle: float, **args: Any) -> _Event:
        return {"ph": "i", "name": name, "ts": cycle * cycle_us, **ids[track], "args": args}

    def lasting(track: str, name: str, begin: float, end: float, **args: Any) -> _Event:
        return mark(track, name, begin, **args) | {"ph": "X", "dur": (end - begin) * cycle_us}

    def timed() -> Iterator[_Event]:
        for stretch in probe.awake():
            yield lasting("(power)", "awake", *stretch)
        for vector, stretch in probe.interrupts():
            yield lasting("(interrupts)", interrupt_name(vector), *stretch)
        for span in result.downlink.spans:
            response_s = (span.end_cycle - span.due_cycle) * probe.profile.cycle_time_s
            args = {"response_s": response_s, "cycles": span.own_cycles, "finished": span.finished}
            yield lasting(span.name, span.name, span.begin_cycle, span.end_cycle, **args)
        for burn, row in zip(result.burns, summary["burns"], strict=True):
            begin, length = burn.start_s * 1e6 / cycle_us, burn.duration_s * 1e6 / cycle_us
            yield lasting("(burns)", "burn", begin, begin + length, **row)
        for record in result.downlink.records:
            yield mark("(reports)", record.name, record.cycle, **record.fields)
        for alarm in result.downlink.alarms:
            yield mark("(reports)", alarm.name, alarm.cycle, meaning=alarm.meaning, at=alarm.place)
        for part in summary["load"]:
            level = {"ts": part["start_s"] * 1e6, "args": {"percent": 100 * part["load"]}}
            yield {"ph": "C", "name": "load", "pid": _PROCESS} | level

    title = f"{summary['scenario']}, seed {summary['seed']}"
    events: list[_Event] = [
        {"ph": "M", "name": "process_name", "pid": _PROCESS, "args": {"name": title}}
    ]
    for order, (track, each) in enumerate(ids.items()):
        events.append({"ph": "M", "name": "thread_name", **each, "args": {"name": track}})
        events.append(
            {"ph": "M", "name": "thread_sort_index", **each, "args": {"sort_index": order}}
        )
    seen = (it for it in timed() if it["ts"] <= last_us and it["ts"] + it.get("dur", 0) >= first_us)
    events += sorted(seen, key=operator.itemgetter("ts"))
    return _compact({"traceEvents": events, "displayTimeUnit": "ms"})


def speedscope(summary: TimingJson, stacks: Mapping[tuple[Region, ...], int]) -> str:
    """A sampled profile in which each stack is one sample, weighed by its cycles."""
    frames: dict[str, int] = {}

    def frame(name: str, **place: Any) -> int:
        return frames.setdefault(json.dumps({"name": name, **place}), len(frames))

    def frame_of(region: Region) -> int:
        place = region.place
        return frame(region.name, file=place.file, line=place.line) if place else frame(region.name)

    weights: collections.Counter[tuple[int, ...]] = collections.Counter()
    for stack, cycles in stacks.items():
        weights[tuple(map(frame_of, stack))] += cycles
    for interrupt in summary["interrupts"]:
        weights[frame(f"({interrupt['name']})"),] += interrupt["entry_cycles"]
    weights[frame("(counter cycles)"),] += summary["cycles"]["counters"]
    name = f"{summary['scenario']}, seed {summary['seed']}, in cycles"
    profile = {"type": "sampled", "name": name, "unit": "none"}
    samples = {"samples": list(weights), "weights": list(weights.values())}
    return _compact(
        {
            "$schema": "https://www.speedscope.app/file-format-schema.json",
            "name": name,
            "exporter": "midcourse",
            "shared": {"frames": list(map(json.loads, frames))},
            "profiles": [profile | {"startValue": 0, "endValue": weights.total()} | samples],
        }
    )


def vcd(probe: Tap, window: Stretch) -> str:
    """A value change dump (IEEE 1364) of the channels, interrupts, pulses and power."""
    cycle_ns = 1e9 * probe.profile.cycle_time_s
    text = io.StringIO()
    first_ns = round(window.begin_cycle * cycle_ns)
    writer = VCDWriter(text, "1 ns", date="", version="midcourse", init_timestamp=first_ns)
    changes = sorted(_changes(probe), key=operator.itemgetter(0))
    signals = {
        (scope, name, kind, bits): writer.register_var(
            f"computer.{scope}", name, kind, bits, init=None if kind == "event" else 0
        )
        for scope, name, kind, bits in sorted({signal for _, signal, _ in changes})
    }
    for cycle, signal, value in changes:
        # What happened before the window sets the levels at its start.
        if cycle <= window.end_cycle and (cycle > window.begin_cycle or signal[2] != "event"):
            writer.change(signals[signal], max(first_ns, round(cycle * cycle_ns)), value)
    writer.close(round(window.end_cycle * cycle_ns))
    return text.getvalue()


def _changes(probe: Tap) -> Iterator[tuple[int, tuple[str, str, str, int], int]]:
    """The cycle; the signal's scope, name, kind and bits; and its new value."""
    wires = {name.lower(): wire for name, wire in vars(wiring).items()}
    names = {
        channel: f"{name}_{at}" if len(port.channels) > 1 else name
        for name, port in wires.items()
        if isinstance(port, Port)
        for at, channel in enumerate(port.channels)
    }
    for cycle, channel, digit in probe.writes:
        name = names.get(channel, f"channel_{channel:03o}")
        kind = "integer" if channel >= FIRST_DEVICE_CHANNEL else "reg"
        yield cycle, ("channels", name, kind, DIGIT_BITS + 1), digit
        if channel >= FIRST_STROBE_CHANNEL or channel in _TAPES:  # The same digit again is news.
            yield cycle, ("strobes", name, "event", 1), 1
    counters = {wire: name for name, wire in wires.items() if isinstance(wire, Counter)}
    for cycle, counter, pulses in probe.pulses:
        name = counters.get(counter, f"counter_{counter.address:o}")
        yield cycle, ("pulses", name, "integer", 32), pulses
    levels = [(("interrupts", interrupt_name(vector)), at) for vector, at in probe.interrupts()]
    for signal, stretch in *levels, *((("power", "awake"), at) for at in probe.awake()):
        yield stretch.begin_cycle, (*signal, "wire", 1), 1
        yield stretch.end_cycle, (*signal, "wire", 1), 0
    for restart in probe.restarts:
        yield restart.cycle, ("power", "restart", "event", 1), 1


def _compact(data: Mapping[str, Any]) -> str:
    return json.dumps(data, separators=(",", ":"), allow_nan=False) + "\n"
