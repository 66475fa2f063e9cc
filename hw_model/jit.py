"""Numba, with a cache that notices edits in neighbouring files and needs no writable install."""

import functools
import hashlib
import inspect
import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])


def jit(**options: Any) -> Callable[[_Function], _Function]:
    """`numba.njit`, cached under a digest of every source file in the function's folder.

    A jitted function may therefore call, and take constants from, files beside it only.
    """

    def decorate(function: _Function) -> _Function:
        folder = _cache_folder(Path(inspect.getfile(function)).parent)
        before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
        try:
            return cast(_Function, numba.njit(cache=folder is not None, **options)(function))
        finally:
            numba.config.CACHE_DIR = before

    return decorate


def _internal(function: _Function, **options: Any) -> _Function:
    wrappers = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return jit(_nrt=False, error_model="numpy", **wrappers, **options)(function)


def called(function: _Function) -> _Function:
    """For a function that allocates nothing, and that only jitted code calls."""
    return _internal(function)


def inlined(function: _Function) -> _Function:
    """Like `called`, but copied into each caller."""
    return _internal(function, forceinline=True)


def inlined_early(function: _Function) -> _Function:
    """For a large function with one caller, which LLVM would otherwise optimise twice."""
    return jit(inline="always")(function)


@functools.cache
def _cache_folder(sources: Path) -> Path | None:
    digest = hashlib.sha256()
    for path in sorted(sources.glob("*.py")):
        digest.update(path.read_bytes())
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    root = os.environ.get("MIDCOURSE_CACHE") or Path(home, "midcourse")
    folder = Path(root, f"{sources.name}-{digest.hexdigest()[:16]}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


class _CompileNotice(numba.core.event.Listener):  # type: ignore[misc]
    """Explains the pause of a first run, once."""

    told = False

    def on_start(self, event: Any) -> None:
        module = event.data["dispatcher"].py_func.__module__ or ""
        if not self.told and module.startswith(("hw_model.", "sim.")):
            self.told = True
            print("Compiling the simulator to machine code; later runs reuse it.", file=sys.stderr)

    def on_end(self, event: Any) -> None:
        pass


numba.core.event.register("numba:compile", _CompileNotice())
