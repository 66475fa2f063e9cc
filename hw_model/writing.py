"""How any file of results reaches the disk: whole or not at all, and through links and pipes."""

import contextlib
import glob
import os
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO


@contextlib.contextmanager
def drafted(path: Path, *, appending: bool = False) -> Iterator[BinaryIO]:
    """A draft, which takes the path's place once it is whole. A failure raises `OSError`."""
    if appending or is_stream(path):
        with path.open("ab") as file:
            yield file
            sync(file)
        return
    remove_drafts(target := link_target(path))
    draft = target.with_name(f".{target.name}.{os.getpid()}.partial")
    try:
        with draft.open("wb") as file:
            yield file
            sync(file)
        draft.replace(target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def remove_drafts(path: Path) -> None:
    """Those of a file that a killed process left."""
    for draft in path.parent.glob(f".{glob.escape(path.name)}.*.partial"):
        if draft.suffixes[-2][1:].isdecimal():
            with contextlib.suppress(OSError):
                draft.unlink()


def link_target(path: Path) -> Path:
    return Path(os.path.realpath(path)) if os.path.islink(path) else path


def is_stream(path: str | Path) -> bool:
    """A pipe or a device, which can only be written in place."""
    return os.path.exists(path) and not os.path.isfile(path)


def sync(file: BinaryIO) -> None:
    file.flush()
    if not is_stream(file.name):
        os.fsync(file.fileno())
