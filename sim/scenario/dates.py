"""Dates in place of a scenario's times."""

import copy
import datetime
import re
from collections.abc import Iterator
from typing import Any

from hw_model.errors import InputError
from sim import truth
from sim.common.text import with_place
from sim.scenario.base import SECONDS_IN, Place
from sim.scenario.layers import Layer, Table, follow, spelling_in, value_at
from sim.scenario.messages import blame
from sim.scenario.mission import date_as_text

START, ARRIVAL = ("mission", "start_s"), ("mission", "arrival_s")
WAYPOINTS = "guidance", "waypoints"
_LISTS: dict[Place, tuple[str, ...]] = {
    ("sightings",): ("at_s",),
    ("burns",): ("at_s",),
    ("manoeuvres",): ("at_s", "arrival_s"),
    ("faults",): ("at_s",),
    ("decisions",): ("from_s",),
    WAYPOINTS: ("at_s",),
}
"""The times of each list's items. The key `date` stands for the first."""
_NUMBER = re.compile(r"\s*[-+]?\d+([.,]\d*)?(e[-+]?\d+)?\s*[a-z]?", re.IGNORECASE)
_ROUNDING_S = 1e-6


def with_dates_read(
    layers: list[Layer], epoch: object = None, only: list[Place] | None = None
) -> list[Layer]:
    """A date is in the time scale of the epoch, unless it names another.

    The epoch is by default `mission.epoch`. `only` names the keys and lists to be read.
    """
    table = layers[-1].table
    text = date_as_text(epoch or value_at(table, ("mission", "epoch")))
    places = [place for place in (START, ARRIVAL, *_LISTS) if only is None or place in only]
    dated = [*_dated(table, places)]
    if not dated:
        return layers
    if not isinstance(text, str):
        place = blame(layers, dated[0][0])
        raise InputError(f"a date needs mission.epoch to count from ({place}); give that as a date")
    table = copy.deepcopy(table)
    here: Place = "mission", "epoch"
    try:
        start = origin = truth.Epoch.parse(text)
        if START in places:
            here = START
            start = _start(table, origin, truth.Epoch.scale_of(text))
        for here, time in dated:
            date = truth.Epoch.parse(_text(table, here), truth.Epoch.scale_of(text))
            time_s = date.seconds_since(origin if time == START else start)
            if time != START and time_s < -_ROUNDING_S:
                raise InputError(f"{_text(table, here)} is before the start; move it after {start}")
            _set_time(table, here, time, round(time_s, 6) if abs(time_s) > _ROUNDING_S else 0.0)
    except InputError as error:
        raise InputError(with_place(error, blame(layers, here))) from None
    return [*layers, Layer(layers[-1].source, table)]


def _dated(table: Table, places: list[Place]) -> Iterator[tuple[Place, Place]]:
    """Where each date is, and the key in seconds that it stands for."""
    for place in places:
        if place not in _LISTS:
            if _is_date(value_at(table, place)):
                yield place, place
        elif isinstance(items := value_at(table, place), list):
            for index, item in enumerate(items):
                times = [(*place, index, key) for key in _LISTS[place]]
                if value_at(item, ("date",)) is not None:
                    yield (*place, index, "date"), times[0]
                yield from ((time, time) for time in times if _is_date(value_at(item, time[-1:])))


def _is_date(value: Any) -> bool:
    """Other text is left to be refused as no number."""
    if isinstance(value, str):
        return bool(re.search(r"\d{4}", value)) and not _NUMBER.fullmatch(value)
    return isinstance(value, datetime.date)


def _text(table: Table, place: Place) -> str:
    return str(date_as_text(value_at(table, place)))


def _start(table: Table, epoch: truth.Epoch, scale: str) -> truth.Epoch:
    place, value = follow(table, START)
    if len(place) < len(START):
        return epoch
    if _is_date(value):
        return truth.Epoch.parse(_text(table, START), scale)
    if type(value) not in (int, float):
        raise InputError(f"{place[-1]} is {value!r:.40}; it must be a number or a date")
    return epoch.after(value * SECONDS_IN[str(place[-1])[-2:]])


def _set_time(table: Table, date: Place, time: Place, time_s: float) -> None:
    holder = value_at(table, date[:-1])
    del holder[spelling_in(holder, str(date[-1]))]
    if value_at(holder, time[-1:]) is not None:
        raise InputError("this has both a date and a time; keep one")
    holder[time[-1]] = time_s
