"""Dates as people spell them. Whatever could mean two things is refused."""

import calendar
import re
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from hw_model.errors import InputError

SCALES = ("TDB", "TT", "TAI", "GPS", "UTC")
_EXAMPLE = "write it like 2027-03-14T06:00:00 UTC or JD 2461478.75"
_LONGEST = 100
_MJD_ZERO = 2_400_000.5
# Not from `calendar`, whose names follow the locale.
_MONTHS = (
    *("JANUARY", "FEBRUARY", "MARCH", "APRIL", "MAY", "JUNE"),
    *("JULY", "AUGUST", "SEPTEMBER", "OCTOBER", "NOVEMBER", "DECEMBER"),
)

_SCALE = re.compile(rf"(.*?[^A-Z]) ?\(?({'|'.join(SCALES)}|GMT|Z)\)?")
_JULIAN = re.compile(r"(M?JD) ?([0-9]+)(?:[.,]([0-9]*))?")
_SECOND = r"(?P<second>\d\d(?:[.,]\d*)?)"
_ZONE = r"(?: ?(?P<sign>[+-])(?P<zone_hours>[01]\d)(?::?(?P<zone_minutes>[0-5]\d))?)?"
_TIMES = (
    rf"(?P<date>.+?)(?:T|,? )(?P<hour>\d\d?):(?P<minute>\d\d)(?::{_SECOND})?"
    rf"(?: ?(?P<half>[AP])M)?{_ZONE}",
    rf"(?P<date>[\d-]+)T(?P<hour>\d\d)(?:(?P<minute>\d\d){_SECOND}?)?{_ZONE}",
    r"(?P<date>.*)",
)
_YEAR, _DAY, _GAP = r"(?P<year>\d{4})", r"(?P<day>\d\d?)(?:ST|ND|RD|TH)?", r"[-/., ]+"
_DATES = (
    rf"{_YEAR}{_GAP}(?P<month>\d\d?|[A-Z]+){_GAP}{_DAY}",
    rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)",
    rf"{_YEAR}[-/ ](?P<ordinal>\d{{3}})",
    rf"{_DAY}(?:{_GAP})?(?P<month>[A-Z]+)(?:{_GAP})?{_YEAR}",
    rf"(?P<month>[A-Z]+){_GAP}{_DAY}{_GAP}{_YEAR}",
    rf"(?P<first>\d\d?){_GAP}(?P<second>\d\d?){_GAP}{_YEAR}",
)


class CalendarDate(NamedTuple):
    """The second stands apart because it may be a leap second."""

    minute: datetime
    second: float


def read_date(text: str) -> tuple[CalendarDate | tuple[float, float], str | None]:
    """A calendar date or a two-part Julian date, and the time scale if the text states one."""
    text, scale = " ".join(text.upper().split()), None
    if len(text) > _LONGEST:
        raise InputError(f"it is too long; {_EXAMPLE}")
    if stated := _SCALE.fullmatch(text):
        text, scale = stated[1].strip(), stated[2] if stated[2] in SCALES else "UTC"
    if julian := _JULIAN.fullmatch(text):
        whole = int(julian[2]) + (_MJD_ZERO if julian[1] == "MJD" else 0.0)
        return (whole, float(f"0.{julian[3] or 0}")), scale
    fields = _fields(_TIMES, text)
    try:
        minute = datetime.combine(_day(fields["date"]), _time(fields))
        if "sign" in fields:
            if scale not in (None, "UTC"):
                raise InputError(f"a time zone implies UTC, not {scale}; drop one of them")
            zone_minutes = 60 * int(fields["zone_hours"]) + int(fields.get("zone_minutes", 0))
            minute -= timedelta(minutes=zone_minutes if fields["sign"] == "+" else -zone_minutes)
            scale = "UTC"
    except (ValueError, OverflowError) as error:
        raise InputError(str(error)) from None
    return CalendarDate(minute, float(fields.get("second", "0").replace(",", "."))), scale


def _fields(patterns: tuple[str, ...], text: str) -> dict[str, str]:
    for pattern in patterns:
        if match := re.fullmatch(pattern, text, re.ASCII):
            return {name: value for name, value in match.groupdict().items() if value is not None}
    raise InputError(f"{_EXAMPLE}, with a four-digit year, in one of {', '.join(SCALES)}")


def _day(text: str) -> date:
    fields = _fields(_DATES, text)
    year = int(fields["year"])
    if "ordinal" in fields:
        if not 1 <= (ordinal := int(fields["ordinal"])) <= 365 + calendar.isleap(year):
            raise InputError(f"{year} has no day {ordinal}")
        return date(year, 1, 1) + timedelta(days=ordinal - 1)
    if "first" in fields:
        month, day = sorted((int(fields["first"]), int(fields["second"])))
        if 0 < month < day <= 12:
            choices = f"{date(year, month, day)} or {date(year, day, month)}"
            raise InputError(f"day and month are ambiguous; write {choices}")
        return date(year, month, day)
    return date(year, _month(fields["month"]), int(fields["day"]))


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    for number, name in enumerate(_MONTHS, 1):
        if len(text) >= 3 and name.startswith(text):
            return number
    raise InputError(f"there is no month {text.title()!r}; {_EXAMPLE}")


def _time(fields: dict[str, str]) -> time:
    hour = int(fields.get("hour", 0))
    if "half" in fields:
        if not 1 <= hour <= 12:
            raise InputError("with AM or PM the hour must be in 1..12")
        hour = hour % 12 + (12 if fields["half"] == "P" else 0)
    return time(hour, int(fields.get("minute", 0)))
