"""The files of a user's flight program, found from their imports without running any."""

import ast
import hashlib
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from hw_model.errors import InputError

_INSTALLED = "flightsw", "hw_model", "sim"
"""No neighbour stands in for these."""


@dataclass(frozen=True)
class ProgramFiles:
    """A program as it was when it was read. Equal ones are the same program, wherever they lie."""

    sources: tuple[tuple[str, bytes], ...]
    """Each by its path from the folder of the first, which is the one with the `PROGRAM`."""

    @property
    def main(self) -> str:
        return self.sources[0][0]

    @property
    def digest(self) -> str:
        """Of a single file, the SHA-256 of its bytes."""
        (_, main), *others = self.sources
        named = (b"\0%s\0%s" % (name.encode(), source) for name, source in others)
        return hashlib.sha256(main + b"".join(named)).hexdigest()

    def lie_in(self, folder: Path) -> bool:
        """Whether the program in a folder is still this one."""
        try:
            return program_files(folder / self.main) == self
        except InputError:
            return False


def program_files(file: str | Path) -> ProgramFiles:
    """A `program.file`, with the modules and packages beside it that it imports, and theirs."""
    folder, waiting = Path(file).parent, [Path(file).name]
    sources: dict[str, bytes] = {}
    while waiting:
        if (name := waiting.pop()) not in sources:
            try:
                sources[name] = (folder / name).read_bytes()
            except OSError as error:
                cause = error.strerror
                key = "program.file" if name.endswith(".py") else "program.elf"
                cause = f"{cause}; build it first" if key == "program.elf" else cause
                raise InputError(f"cannot read {folder / name} ({key}): {cause}") from None
            for module in _imports(sources[name], PurePosixPath(name).parent.parts):
                waiting += _files_of(module, folder)
    main, *others = sources.items()
    return ProgramFiles((main, *sorted(others)))


def _imports(source: bytes, package: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    """The dotted names, split, of all that may be a module."""
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(source)
    except (SyntaxError, ValueError, RecursionError):
        return  # Running the file will say what is wrong, and where.
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (tuple(each.name.split(".")) for each in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level <= len(package) + 1:
            base = package[: len(package) + 1 - node.level] if node.level else ()
            module = *base, *(node.module.split(".") if node.module else ())
            yield from ((*module, each.name) for each in node.names)


def _files_of(module: tuple[str, ...], folder: Path) -> Iterator[str]:
    """Those of a module and of the packages above it, as far as they are in the folder."""
    if module[0] in _INSTALLED:
        return
    for depth in range(1, len(module) + 1):
        stem = "/".join(module[:depth])
        if (folder / stem / "__init__.py").is_file():
            yield f"{stem}/__init__.py"
        elif (folder / f"{stem}.py").is_file():
            yield f"{stem}.py"
            return
