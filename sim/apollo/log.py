"""The crew's log, as the telemetry, alarms and task timing of any other flight program."""

from collections.abc import Iterable, Sequence
from typing import Any

from flightsw.downlink import Downlink, Message, RaisedAlarm, Span
from flightsw.downlink.dictionary import Dictionary
from flightsw.downlink.timing import timing_of
from flightsw.language import Alarm
from flightsw.sequencing.sighting import SIGHTING_LOST, SIGHTING_REFUSED
from hw_model.devices.wiring import SextantStatus
from sim.apollo.comanche import ALARMS

TASKS = "coast_and_expect", "update"
"""The rope's work between two prompts: up to the display of a correction, and after it."""


def program_alarm(code: int) -> Alarm:
    meaning = ALARMS.get(code, "it is not one that navigation raises")
    return Alarm(code, f"alarm_{code:05o}", meaning)


DICTIONARY = Dictionary(
    [(name, 0.0) for name in TASKS], {it: program_alarm(it) for it in ALARMS}, {}
)


def downlink(log: Iterable[Sequence[Any]]) -> Downlink:
    records, alarms, spans = [], [], []
    begin_cycle = busy_cycles = 0

    def raised(alarm: Alarm, cycle: int, detail: int) -> None:
        alarms.append(RaisedAlarm(cycle, alarm.name, alarm.meaning, detail, None))

    for cycle, kind, fields in log:
        if kind == "began":
            begin_cycle, busy_cycles = cycle, fields["busy_cycles"]
        elif kind == "ended":
            own_cycles = fields["busy_cycles"] - busy_cycles
            spans.append(Span(fields["name"], begin_cycle, begin_cycle, cycle, own_cycles, True))
        elif kind == "alarm":
            raised(program_alarm(fields["code"]), cycle, fields["code"])
        else:
            records.append(Message(cycle, kind, fields, standard=True))
            if kind == "sighting" and not fields["accepted"]:
                marked = fields["status"] == SextantStatus.MARKED
                raised(SIGHTING_REFUSED if marked else SIGHTING_LOST, cycle, fields["number"])
    tasks = [timing_of(name, [it for it in spans if it.name == name], None, 0, 0) for name in TASKS]
    return Downlink(records, alarms, spans, tasks, None)
