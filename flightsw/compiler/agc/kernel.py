"""The executive's kernel: the assembly that boots the computer and supplies the primitives."""

import functools

import jinja2

from flightsw.compiler.agc.memory import BLOCK_WORDS, saved_words
from flightsw.compiler.agc.templates import templates_of
from flightsw.compiler.agc.unit import Unit
from flightsw.executive import alarms
from flightsw.executive.events import BOOTED, Event
from flightsw.executive.primitives import Copy
from flightsw.executive.state import HALF_TURN, YES
from flightsw.language.routines import IDLE_PRIORITY, INTERRUPT_PRIORITY
from hw_model.devices import wiring

ALARM_ENTRIES = "arithmetic_alarm", "kernel.fault"
"""Where arithmetic alarms are raised, with their code in A."""

_FOR_COPIES = frozenset({"store_copy", "load_copy", "records_changed", "records_repeat"})
_MOST_WRITTEN_OUT = 512
"""The checksum of more saved words than this is a loop, lest it outgrow its bank."""
_CONTEXT = {
    "alarms": alarms,
    "wiring": wiring,
    "Copy": Copy,
    "Event": Event,
    "BOOTED": BOOTED,
    "HALF_TURN": HALF_TURN,
    "YES": YES,
    "IDLE_PRIORITY": IDLE_PRIORITY,
    "INTERRUPT_PRIORITY": INTERRUPT_PRIORITY,
    "BLOCK_WORDS": BLOCK_WORDS,
}


def source(unit: Unit, *, has_room: bool) -> str:
    """For a routine that is called alone there is a harness in place of the start-up code.

    With room to spare in fixed memory, the checksum of the saved records is written out.
    """
    module = unit.module
    # The start-up code selects the banks of the idle loop and of interrupts itself.
    calls = {
        f"call_{name}": "\n".join(
            unit.call(function, IDLE_PRIORITY if module.vector is None else function.priority)
        )
        for name, function in module.entries.items()
    }
    if module.vector is None:
        first = _template("harness").render(calls)
    else:
        first = _template("startup").render(_CONTEXT | calls, vector=unit.symbols[module.vector])
    pieces = ["alarms", "integers"]
    pieces += ["shifts"] * unit.calls_shifts
    pieces += ["services"] * bool(unit.primitives - _FOR_COPIES - {"fault"})
    texts = [first, *(_piece(name, unit.profile.magnitude_bits) for name in pieces)]
    if unit.primitives & _FOR_COPIES:
        words = saved_words(module)
        is_written_out = has_room and words <= _MOST_WRITTEN_OUT
        texts.append(_piece("copies", unit.profile.magnitude_bits, words * is_written_out))
    return "\n".join(texts)


@functools.cache
def _piece(name: str, bits: int, written_out: int = 0) -> str:
    return _template(name).render(_CONTEXT, bits=bits, written_out=written_out)


def _template(name: str) -> jinja2.Template:
    return templates_of(__package__).get_template(f"{name}.asm")
