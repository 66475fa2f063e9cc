"""The executive's assembly, as the compiler takes it."""

import importlib.resources
from typing import Protocol

import jinja2

from flightsw import checks
from flightsw.executive import alarms, scheduler
from flightsw.executive.events import BOOTED, Event
from flightsw.executive.interrupts import serve_interrupt
from flightsw.executive.primitives import Copy
from flightsw.executive.state import HALF_TURN, YES, status
from flightsw.language import Load, Record
from flightsw.language.program import AnyRoutine
from flightsw.language.routines import IDLE_PRIORITY, INTERRUPT_PRIORITY
from hw_model.devices import wiring

PREEMPT = scheduler.dispatch
"""Compiled code calls it at the head of a loop if NEWJOB is not zero."""


class Link(Protocol):
    """What the kernel needs of the compiler."""

    @property
    def load(self) -> Load: ...

    def call(self, routine: AnyRoutine, priority: int) -> str:
        """Orders that call a routine of no arguments from fixed-fixed memory."""

    def address(self, record: Record, field: str) -> str: ...


def source(link: Link) -> str:
    checks.check(link.load)
    text = importlib.resources.files(__package__).joinpath("asm/kernel.asm").read_text("utf-8")
    jinja = jinja2.Environment(line_statement_prefix="%", undefined=jinja2.StrictUndefined)
    return jinja.from_string(text).render(
        call_boot=link.call(scheduler.boot, IDLE_PRIORITY),
        call_work=link.call(scheduler.work, IDLE_PRIORITY),
        call_serve_interrupt=link.call(serve_interrupt, INTERRUPT_PRIORITY),
        vector=link.address(status, "vector"),
        alarms=alarms,
        wiring=wiring,
        Copy=Copy,
        Event=Event,
        BOOTED=BOOTED,
        HALF_TURN=HALF_TURN,
        YES=YES,
    )
