"""Writing results: whole or not at all, and never over other results unasked."""

import contextlib
import csv
import io
import json
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from hw_model.errors import InputError, RunError

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """CSV in which a spreadsheet cannot take a text cell for a formula."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_as_text_cell, row) for row in rows)
    return text.getvalue()


def _as_text_cell(cell: object) -> object:
    is_formula = isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS)
    return f"'{cell}" if is_formula else cell


def from_text_cell(cell: str) -> str:
    """A cell as it was before `csv_text` guarded it."""
    return cell[1:] if cell.startswith("'") and _as_text_cell(cell[1:]) == cell else cell


def json_text(data: Mapping[str, Any]) -> str:
    return json.dumps(data, indent=2, allow_nan=False) + "\n"


def make_folder(folder: Path, flag: str = "--out") -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "a file has that name" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"cannot make the folder {folder} ({flag}): {cause}") from None
    if not os.access(folder, os.W_OK | os.X_OK):
        raise InputError(f"cannot write in the folder {folder} ({flag}); choose another")


def holds(path: Path, content: bytes) -> bool:
    """Whether a file is there with just this content."""
    try:
        return path.stat().st_size == len(content) and path.read_bytes() == content
    except OSError:
        return False


def occupied(folder: Path, what: str) -> InputError:
    return InputError(f"{folder} already holds {what}; choose another --out, or add --force")


def write_file(path: Path, text: str, *, force: bool) -> None:
    """Another file that is there is replaced only with `force`."""
    if os.path.isdir(path):  # noqa: PTH112 (never raises)
        raise InputError(f"{path} is a folder (--out); name a file in it")
    if os.path.lexists(path) and not force and not holds(path, text.encode()):
        raise InputError(f"{path} is already there; choose another --out, or add --force")
    write_files(path.parent, {path.name: text})


def write_files(folder: Path, contents: Mapping[str, bytes | Iterable[str]]) -> None:
    """Write every file aside, whole or piece by piece, then move each into place in order."""
    make_folder(folder)
    drafts = {name: folder / f".{name}.{os.getpid()}.partial" for name in contents}
    try:
        for name, content in contents.items():
            with drafts[name].open("wb") as file:
                for piece in [content] if isinstance(content, str | bytes) else content:
                    file.write(piece.encode() if isinstance(piece, str) else piece)
                file.flush()
                os.fsync(file.fileno())
        for name, draft in drafts.items():
            draft.replace(folder / name)
    except OSError as error:
        raise RunError(f"cannot write {folder / name}: {error.strerror}") from None
    finally:
        for draft in drafts.values():
            with contextlib.suppress(OSError):
                draft.unlink()
