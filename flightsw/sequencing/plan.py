"""The flight plan: what is to happen and when, and how far it has got."""

from enum import IntEnum

from flightsw.language import Record, Row, Table, Time, routine


class Action(IntEnum):
    SIGHT = 0
    CORRECT = 1
    ARRIVE = 2
    DECIDE = 3
    MANOEUVRE = 4


class Event(Row):
    time: Time
    action: Action
    item: int
    """Its row in the table of sightings, of corrections, of decisions or of manoeuvres."""


class Progress(Record):
    event: int
    """The first row of `PLAN` that has not yet changed the estimate."""
    sightings: int
    burns: int
    """How many of each have been begun, and so the number of the last."""
    correction: int
    """The row of the last."""
    awaits_mark: bool
    coasting: bool
    """The estimate is part of the way to the event."""


PLAN = Table("plan", Event)
progress = Progress()


@routine
def event_time() -> Time:
    """The true time of the event that is next or under way."""
    return PLAN[progress.event].time
