"""Running a user's flight program and its neighbours, apart from every other module."""

import builtins
import importlib
import importlib.abc
import importlib.machinery
import linecache
import os
import sys
import traceback
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

from flightsw.language import Program
from hw_model.errors import InputError
from sim.scenario.program_files import program_files


def import_program(file: Path) -> Program:
    """The `PROGRAM` of a file, which is run afresh."""
    package = _Package(file)
    for name in [name for name in sys.modules if name.partition(".")[0] == package.name]:
        del sys.modules[name]
    sys.meta_path.insert(0, package)
    try:
        program = getattr(importlib.import_module(package.main), "PROGRAM", None)
    except SyntaxError as error:
        raise InputError(f"{error.filename or file}:{error.lineno or 1}: {error.msg}") from None
    except Exception as error:
        raise InputError(package.complaint(error)) from None
    finally:
        sys.meta_path.remove(package)
    if not isinstance(program, Program):
        raise InputError(f"{file} defines no program; end it with PROGRAM = Program(name, jobs)")
    return program


class _Package(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    """A program's files as a package, whose name no other program or version of this one has."""

    def __init__(self, file: Path) -> None:
        files = program_files(file)
        self.name = f"_flight_{zlib.crc32(os.fsencode(file.resolve()) + files.digest.encode()):08x}"
        self._sources: dict[str, tuple[Path, bytes]] = {}
        for name, source in files.sources:
            stem = name.removesuffix(".py").removesuffix("/__init__")
            module = stem.replace(".", "-").replace("/", ".")
            self._sources[f"{self.name}.{module}"] = file.parent / name, source
        self.main = next(iter(self._sources))

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> importlib.machinery.ModuleSpec | None:
        if not self._has(name):
            return None
        is_package = name not in self._sources or self._sources[name][0].stem == "__init__"
        return importlib.machinery.ModuleSpec(name, self, is_package=is_package)

    def exec_module(self, module: ModuleType) -> None:
        if module.__name__ in self._sources:
            path, source = self._sources[module.__name__]
            linecache.checkcache(str(path))  # The engines read the source from there.
            own_builtins = vars(builtins) | {"__import__": self._import}
            vars(module).update(__file__=str(path), __builtins__=own_builtins)
            exec(compile(source, path, "exec", dont_inherit=True), vars(module))

    def complaint(self, error: Exception) -> str:
        """With the innermost line of the program's own."""
        paths = [str(path) for path, _ in self._sources.values()]
        frames = [it for it in traceback.extract_tb(error.__traceback__) if it.filename in paths]
        place = f"{frames[-1].filename}:{frames[-1].lineno}" if frames else paths[0]
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        return f"{place}: {kind}{error}".replace(f"{self.name}.", "")

    def _has(self, module: str) -> bool:
        return any(f"{name}.".startswith(f"{module}.") for name in self._sources)

    def _import(
        self,
        name: str,
        globals: Mapping[str, Any] | None = None,
        locals: Mapping[str, Any] | None = None,
        fromlist: Sequence[str] = (),
        level: int = 0,
    ) -> ModuleType:
        """`import helpers` means `from . import helpers`, if that is a neighbour."""
        neighbour = f"{self.name}.{name.partition('.')[0]}"
        if not level and neighbour != self.main and self._has(neighbour):
            globals, level = {"__package__": self.name}, 1
        return builtins.__import__(name, globals, locals, fromlist, level)
