"""Flights and flight programs that take next to no time, for tests of everything around them."""

import tomli_w

_SIGHTINGS = [(0.6, "moon", "Antares"), (0.9, "earth", "Fomalhaut")]


def short_settings(arrival_h=2, sightings=_SIGHTINGS, burns_h=(1.0,)):
    """Those that cut `moon` to its first hours, and aim it at the end of the intended coast."""
    return {
        "sightings": [{"at_h": at_h, "body": body, "star": star} for at_h, body, star in sightings],
        "burns": [{"at_h": at_h} for at_h in burns_h],
        "mission": {"arrival_h": arrival_h, "aim_km": "coast"},
    }


def short_toml(*arguments, **keywords):
    """The same as the text of a file, which ends within its `[mission]`."""
    return tomli_w.dumps({"extends": "moon"} | short_settings(*arguments, **keywords))


def program_source(body="shut_down()"):
    """A flight program of one job."""
    return f"""
from flightsw.executive import shut_down
from flightsw.language import Program, job


@job(1, at_power_up=True)
def begin() -> None:
    {body}


PROGRAM = Program("mine", (begin,))
"""
