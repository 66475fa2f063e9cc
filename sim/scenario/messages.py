"""Validation errors in plain words: the cause, the place and the remedy."""

import datetime
import re
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from hw_model.errors import InputError, suggestion
from sim.common.text import with_place
from sim.scenario.base import SECONDS_IN, Place, Section
from sim.scenario.layers import Layer, Table, follow, format_place
from sim.scenario.lists import Row

_Section = TypeVar("_Section", bound=Section)

_MUST_BE = {
    "bool_type": "true or false",
    "dict_type": "a table",
    "finite_number": "a finite number",
    "float_type": "a number",
    "int_type": "a whole number",
    "model_type": "a table",
    "string_type": "text, in quotes",
    "tuple_type": "a list",
}
_LIMITS = {"gt": "more than", "ge": "at least", "lt": "less than", "le": "at most"}


def validated(section: type[_Section], layers: list[Layer]) -> _Section:
    try:
        return section.model_validate(layers[-1].table)
    except ValidationError as error:
        place, message = _explain(error, layers[-1].table)
    raise InputError(with_place(message, blame(layers, place)))


def blame(layers: list[Layer], place: Place) -> str:
    """The last file or setting that changed what is at the place, and where in it."""
    place, _ = final = follow(layers[-1].table, place)
    author = next((each for each in layers if follow(each.table, place) == final), layers[-1])
    if isinstance(row := follow(author.table, place[:2])[1], Row):
        return ", ".join([row.origin, *map(str, place[2:])])
    return ", ".join(filter(None, [author.source, format_place(place)]))


def _explain(error: ValidationError, table: Table) -> tuple[Place, str]:
    """The first mistake in a table: its place, and its cause with a remedy."""
    details = error.errors()[0]
    raised = details.get("ctx", {}).get("error")
    wanted = (*details["loc"], *getattr(raised, "place", ()))
    place, value = follow(table, wanted)
    if raised is not None:
        return place, str(raised)
    if details["type"] == "missing":
        if isinstance(wanted[-1], int):
            return place, f"the list has only {len(value)} items; it needs 3"
        remedy = "; add it" if place else '; add it, or begin with extends = "moon"'
        return place, f"'{wanted[-1]}' is missing{remedy}"
    if details["type"] == "too_long":
        most = details["ctx"]["max_length"]
        return place, f"the list has {len(value)} items; at most {most:,}"
    if details["type"] == "literal_error":
        choices = re.findall(r"'([^']*)'", details["ctx"]["expected"])
        return place, f"no {place[-1]} {_shown(value)}{suggestion(str(value), choices)}"
    name = format_place(place[-2:] if isinstance(place[-1], int) else place[-1:])
    return place, f"{name} is {_shown(value)}; {_requirement(details, name, value)}"


def _requirement(details: ErrorDetails, name: str, value: Any) -> str:
    if value != value:
        return "it must be a finite number"
    if details["type"] in _MUST_BE:
        return f"it must be {_MUST_BE[details['type']]}"
    for key, words in _LIMITS.items():
        if key in details.get("ctx", {}):
            return f"it must be {words} {details['ctx'][key] / SECONDS_IN.get(name[-2:], 1):g}"
    return details["msg"].lower()


def _shown(value: Any) -> str:
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    text = str(value).lower() if isinstance(value, bool) else repr(value)
    return text if len(text) <= 40 else f"{text[:38]}…{text[-1]}"
