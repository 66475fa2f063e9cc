"""A compiled program's memory, by what each part of it is used for."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from sim.flight.image import Image
from sim.results.histories import Region

if TYPE_CHECKING:
    from sim.flight.firmware_image import FirmwareImage

# By how the compiler and the runtime begin their names.
_USES = {
    "rt_": "arithmetic",
    "table_": "tables",
    "saved_records": "records",
    "copies_in_bank_": "copies",
    "frames_": "locals",
    "unswitched_frames_": "locals",
}
_C_USES = {
    ("fx_", "int_"): "arithmetic",
    ("table_", "constant_"): "tables",
    ("saved", "unsaved"): "records",
    ("copies",): "copies",
    (
        "kernel_",
        "port_",
        "flight_",
        "scheduler_",
        "timers_",
        "recovery_",
        "interrupts_",
    ): "executive",
}
_EXECUTIVE_SOURCE = re.compile(r"flightsw[/\\]executive[/\\]")
_SERIAL_NUMBER = re.compile(r"[._]\d+$")


def regions(image: "Image | FirmwareImage") -> Iterator[Region]:
    return _rope_regions(image) if isinstance(image, Image) else _firmware_regions(image)


def _firmware_regions(image: "FirmwareImage") -> Iterator[Region]:
    """Each symbol, in 32-bit words from the start of RAM."""
    origin = min(each.address for each in image.firmware.segments)
    for name, address, size, is_function in sorted(
        image.firmware.symbols.values(), key=lambda it: it.address
    ):
        if size:
            use = next((use for start, use in _C_USES.items() if name.startswith(start)), None)
            other = "program" if is_function else "other"
            yield Region("ram", (address - origin) // 4, -(-size // 4), use or other, name)


def _rope_regions(image: Image) -> Iterator[Region]:
    """In the order of their addresses. Literals lie between them, and belong to none."""
    for name, (start, stop) in sorted(image.sections.items(), key=lambda each: each[1]):
        if line := next(filter(None, map(image.line_at, range(start, stop))), None):
            use = "executive" if _EXECUTIVE_SOURCE.search(line) else "program"
            yield Region("fixed", start, stop - start, use, _SERIAL_NUMBER.sub("", name))
        elif stop > start:
            yield Region("fixed", start, stop - start, _use(name), name)
    fields = {tuple(span): name for name, span in image.record_fields.items()}
    for name, (start, stop) in sorted(image.spaces.items(), key=lambda each: each[1]):
        field = fields.get((start, stop))
        yield Region(
            "erasable", start, stop - start, "records" if field else _use(name), field or name
        )


def _use(name: str) -> str:
    return next((use for start, use in _USES.items() if name.startswith(start)), "executive")
