"""Lists of sightings and of stars, from CSV files as people save them."""

import csv
import io
import itertools
import math
import re
import unicodedata
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from hw_model.errors import InputError, suggestion
from sim.common.files import from_text_cell
from sim.common.reading import check_code_page, read_text
from sim.common.text import with_place
from sim.scenario.base import SECONDS_IN
from sim.scenario.numerals import Numerals
from sim.scenario.schema import MAX_SIGHTINGS, MAX_STARS
from sim.truth import SCALES

_DELIMITERS = ",;\t|"
_MOST_TITLE_ROWS = 100
_LONGEST_HEADER = 10_000
# What a spreadsheet puts for a broken formula, such as #DIV/0! or #N/A, is no comment.
_COMMENT = re.compile(r"\s*#(?![A-Z/0]+[!?]|N/?[AV]\b|#+[,;\t|])")
_REMARKS = "note", "notes", "comment", "comments", "remark", "remarks"
_OF_A_STAR = "ra_deg", "dec_deg", "magnitude", "pm_ra_mas_yr", "pm_dec_mas_yr"
_NUMERIC = *(f"at{unit}" for unit in SECONDS_IN), *_OF_A_STAR
_UNIT_WORDS = {
    **dict.fromkeys(["sec", "seconds"], "s"),
    **dict.fromkeys(["hr", "hrs", "hours"], "h"),
    "days": "d",
    "degrees": "deg",
}


class Row(dict[str, Any]):
    """An item of a list that remembers its file and line, for messages."""

    def __init__(self, values: Mapping[str, Any], origin: str) -> None:
        super().__init__(values)
        self.origin = origin


class _Form(NamedTuple):
    columns: dict[str, str]
    """The key that each heading stands for."""
    example: str
    most_rows: int


FORMS = {
    "sightings": _Form(
        {f"{word}{unit}": f"at{unit}" for word in ("at", "time") for unit in SECONDS_IN}
        | {key: key for key in ("date", "kind", "body", "star", "other", "landmark")}
        | {f"date_{scale.lower()}": f"date {scale}" for scale in SCALES},
        "at_h,body,star",
        MAX_SIGHTINGS,
    ),
    "stars": _Form(
        {key: key for key in ("name", *_OF_A_STAR)}
        | {"right_ascension_deg": "ra_deg", "declination_deg": "dec_deg"}
        | {"star": "name", "mag": "magnitude"},
        "name,ra_deg,dec_deg",
        MAX_STARS,
    ),
}


def list_kind(text: str) -> str | None:
    """Which list a text is, by its header."""
    return next((kind for kind, form in FORMS.items() if _header(text, form)), None)


def read_list(path: Path, kind: str) -> list[Row]:
    """The items of `sightings` or `stars`, as a scenario would have them in its own text."""
    text, form = read_text(path), FORMS[kind]
    if (header := _header(text, form)) is None:
        remedy = f"put a line like {form.example} above the {kind}"
        raise InputError(f"{path.name} has no header that names its columns; {remedy}")
    delimiter, header_line, headings = header
    keys = _keys(headings, form, f"{path.name}, line {header_line}")
    rows = []
    try:
        for line, cells in _records(text, delimiter, header_line):
            rows.append(_row(keys, cells, f"{path.name}, line {line}"))
            if len(rows) > form.most_rows:
                limit = f"the limit of {form.most_rows:,} {kind}"
                raise InputError(f"{path.name} has more than {limit}; shorten it")
    except csv.Error as error:
        place = f"{path.name}, after {rows[-1].origin.split(', ')[-1] if rows else 'the header'}"
        raise InputError(f"a row cannot be read: {error} ({place}); close its quotes") from None
    check_code_page(rows, path)
    _read_numbers(rows, delimiter)
    return rows


def _records(text: str, delimiter: str, header_line: int) -> Iterator[tuple[int, list[str]]]:
    """Each row below the header that is neither empty nor a comment, with its line."""
    below = itertools.islice(io.StringIO(text), header_line, None)
    lines = ("\n" if _COMMENT.match(line) else line for line in below)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    for record in reader:
        if any(_runs_on(cell, delimiter) for cell in record):
            raise csv.Error("a quote runs on over the rows below")
        cells = [
            unicodedata.normalize("NFC", cell).replace("\u200b", "").strip() for cell in record
        ]
        if any(cells):
            yield header_line + reader.line_num, cells


def _runs_on(cell: str, delimiter: str) -> bool:
    return any(line.count(delimiter) > 1 for line in cell.split("\n")[1:])


def _header(text: str, form: _Form) -> tuple[str, int, list[str]] | None:
    """The delimiter, line and cells of the row that names the most columns, and at least two.

    It may be a comment, as numpy writes it, if no other names as many.
    """
    best, most = None, (1, True)
    for number, line in enumerate(text.split("\n", _MOST_TITLE_ROWS)[:_MOST_TITLE_ROWS], 1):
        for delimiter in _DELIMITERS:
            cells = next(csv.reader([line[:_LONGEST_HEADER]], delimiter=delimiter))
            known = sum(_folded(cell) in form.columns for cell in cells)
            if (rank := (known, not _COMMENT.match(line))) > most:
                best, most = (delimiter, number, [cell.strip() for cell in cells]), rank
    if best and _folded(best[2][0]) in form.columns:
        best[2][0] = best[2][0].removeprefix("# ")
    return best


def _folded(heading: str) -> str:
    """`Time (hours)` is `time_h`."""
    words = re.findall(r"[^\W_]+", heading.casefold().replace("°", " deg"))
    return "_".join(_UNIT_WORDS.get(word, word) for word in words)


def _keys(headings: list[str], form: _Form, place: str) -> list[str | None]:
    """None for a column to pass over, and "" for one with no heading."""
    keys: list[str | None] = []
    for heading in headings:
        folded = _folded(heading)
        if heading.startswith("#") or folded in _REMARKS:
            keys.append(None)
        elif not heading or folded in form.columns:
            keys.append(form.columns.get(folded, ""))
        else:
            remedy = suggestion(folded, form.columns)
            skip = "To pass over a column, begin its heading with #"
            stop = "" if remedy.endswith("?") else "."
            raise InputError(f"unknown column '{heading[:40]}' ({place}){remedy}{stop} {skip}")
    names = [key.split()[0] for key in keys if key]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise InputError(f"there are two columns for {twice} ({place}); keep one")
    return keys


def _row(keys: list[str | None], cells: list[str], origin: str) -> Row:
    if cells[0].casefold() in ("total", "totals", "sum"):
        raise InputError(f"a row of totals is no item of the list ({origin}); delete it")
    row = Row({}, origin)
    for key, cell in itertools.zip_longest(keys, cells, fillvalue=""):
        if cell and key == "":
            raise InputError(
                f"{cell[:40]!r} is under no heading ({origin}); name its column, or if a comma"
                " marks decimals, put semicolons between the columns"
            )
        if cell and key:
            name, _, scale = key.partition(" ")
            stated = cell.upper().removesuffix("Z").strip() if scale == "UTC" else cell
            row[name] = f"{stated.removesuffix(scale)} {scale}" if scale else from_text_cell(cell)
    return row


def _read_numbers(rows: list[Row], delimiter: str) -> None:
    cells = [(row, key) for row in rows for key in _NUMERIC if key in row]
    numerals = Numerals((row[key] for row, key in cells), delimiter)
    for row, key in cells:
        try:
            if math.isinf(value := numerals.read(row[key])):
                raise InputError(f"'{row[key]}' is too large; it must be a finite number")
            row[key] = value
        except InputError as error:
            raise InputError(with_place(error, f"{row.origin}, {key}")) from None
