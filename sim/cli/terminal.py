"""What commands print. Text may come from a user's file, and any terminal must show it as text."""

import codecs
import io
import sys
import unicodedata
from collections.abc import Mapping, Sequence

from hw_model.errors import RunError
from sim.common.files import json_text
from sim.common.text import counted, inert, listed, paragraphs
from sim.common.warning import MissionWarning, warnings_json, warnings_text

_SPELT = {"σ": "sigma", "Δ": "delta-", "µ": "u", "∞": "inf", "°": " deg", "×": "x", "–": "-"}


def say(text: object) -> None:
    print(inert(text), flush=True)


def remark(text: object) -> None:
    """On standard error, which leaves standard output to the result."""
    print(inert(text), file=sys.stderr, flush=True)


def show(data: Mapping[str, object], text: object, as_json: bool) -> None:
    say(json_text(data).rstrip() if as_json else text)


def show_with_warnings(
    data: Mapping[str, object],
    text: str,
    warnings: Sequence[MissionWarning],
    as_json: bool,
    strict: bool,
) -> None:
    data = {**data, "warnings": warnings_json(warnings)}
    show(data, paragraphs(warnings_text(warnings), text), as_json)
    fail_if_strict(warnings, strict)


def fail_if_strict(warnings: Sequence[MissionWarning], strict: bool) -> None:
    if strict and warnings:
        kinds = listed(dict.fromkeys(each.kind for each in warnings))
        raise RunError(f"{counted(len(warnings), 'warning')} (--strict): {kinds}")


def spell_missing_letters() -> None:
    """Not every code page has a σ."""
    codecs.register_error("spell", _spelt)
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell")


def _spelt(error: UnicodeError) -> tuple[bytes, int]:
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    spelt = _SPELT.get(letter) or unicodedata.normalize("NFKD", letter)
    return spelt.encode("ascii", "ignore") or letter.encode("unicode_escape"), error.start + 1
