"""From a name or a file, through `extends` and settings, to a checked scenario."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from pydantic import ValidationError

from hw_model.errors import InputError, suggestion
from hw_model.profile import Profile
from sim.scenario.base import Place, Section
from sim.scenario.layers import Table, assigned, follow, format_place, merged, parse_place
from sim.scenario.messages import explain
from sim.scenario.schema import FORMAT, Scenario, known_format
from sim.scenario.software import Computer
from sim.scenario.text import read_toml

MAX_EXTENDS = 16
MAX_NESTING = 16

_FILE_KEYS = ("program", "file"), ("forces", "ephemeris")
_Section = TypeVar("_Section", bound=Section)

ScenarioSource = Scenario | str | os.PathLike[str]
Settings = Mapping[str, Any] | Sequence[tuple[str, Any]]


class _Layer(NamedTuple):
    """The scenario so far, after one more file or setting."""

    source: str
    table: Table


def bundled_scenarios() -> dict[str, Path]:
    """The scenarios that come with midcourse, by name: `moon`, `regression/coast`."""
    package = Path(__file__).parents[1]
    folder = package / "_scenarios"
    if not folder.is_dir():
        folder = package.parent / "scenarios"
    paths = sorted(folder.rglob("*.toml"))
    return {path.relative_to(folder).with_suffix("").as_posix(): path for path in paths}


def load_scenario(source: ScenarioSource, settings: Settings | None = None) -> Scenario:
    """Read a bundled scenario by name, or a TOML file, or vary a scenario that is already read.

    `settings` overrides keys by their dotted names, as `--set` does: `{"errors.scale": 0}`.
    """
    if isinstance(source, Scenario):
        if not settings:
            return source
        layers = [_Layer(source.name, source.to_table())]
    else:
        layers = _read_layers(find_scenario(os.fspath(source), Path()), ())
    for key, value in settings.items() if isinstance(settings, Mapping) else settings or ():
        table = assigned(layers[-1].table, parse_place(key), value)
        _check_nesting(table, "--set")
        layers.append(_Layer("--set", _with_files_read(table, Path(), overriding=True)))
    return _validated(Scenario, layers)


def scenario_from_table(table: Table, source: str) -> Scenario:
    """The inverse of `Scenario.to_table`. `source` is for messages."""
    _check_nesting(table, source)
    return _validated(Scenario, [_Layer(source, table)])


def load_profile(path: str | os.PathLike[str]) -> Profile:
    """Read a computer profile from a TOML file."""
    return Computer(**_profile_keys(Path(path))).profile


def find_scenario(name: str, folder: Path, extender: Path | None = None) -> Path:
    """A bare name is a bundled scenario, or failing that a file; anything else is a path."""
    bundled = bundled_scenarios()
    if name.casefold() in bundled:
        return bundled[name.casefold()]
    for path in folder / name, folder / f"{name}.toml":
        if os.path.exists(path) and not os.path.isdir(path):  # noqa: PTH110, PTH112 (never raise)
            return path
    place = f" ({extender.name}, extends)" if extender else ""
    raise InputError(f"no scenario or file '{name}'{place}{suggestion(name, bundled)}")


def _read_layers(path: Path, extenders: tuple[Path, ...]) -> list[_Layer]:
    if path.resolve() in extenders:
        raise InputError(f"{path.name} extends itself, by way of {extenders[-1].name}")
    if len(extenders) > MAX_EXTENDS:
        raise InputError(f"more than {MAX_EXTENDS} files extend one another ({path.name}, extends)")
    table = {"name": path.stem, **read_toml(path)}
    _check_nesting(table, path.name)
    _check_format(table, path)
    layers = []
    if (parent := table.pop("extends", None)) is not None:
        if not isinstance(parent, str):
            raise InputError(f"extends must be one name or path, in quotes ({path.name})")
        layers = _read_layers(
            find_scenario(parent, path.parent, path), (*extenders, path.resolve())
        )
    table = _with_files_read(table, path.parent, overriding=False)
    return [*layers, _Layer(path.name, merged(layers[-1].table if layers else {}, table))]


def _with_files_read(table: Table, folder: Path, *, overriding: bool) -> Table:
    """Anchor the table's paths in the folder, and put a profile's keys in place of its name."""
    for section, key in _FILE_KEYS:
        place, name = follow(table, (section, key))
        if len(place) == 2 and isinstance(name, str):
            table = assigned(table, place, str((folder / name).absolute()))
    place, name = follow(table, ("computer", "profile"))
    if len(place) == 2:
        own = {key: value for key, value in table["computer"].items() if key != "profile"}
        read = _profile_keys(folder / str(name))
        table = table | {"computer": own | read if overriding else read | own}
    return table


def _profile_keys(path: Path) -> Table:
    table = read_toml(path)
    _check_format(table, path)
    table.pop("format", None)
    if table.keys() == {"computer"} and isinstance(table["computer"], dict):
        table = table["computer"]
    _validated(Computer, [_Layer(path.name, table)])
    return table


def _check_format(table: Table, path: Path) -> None:
    """Done first, as the keys of a later format would only give misleading messages."""
    try:
        known_format(table.get("format", FORMAT))
    except InputError as error:
        raise InputError(str(error).replace(";", f" ({path.name});", 1)) from None


def _check_nesting(value: Any, source: str, depth: int = 0) -> None:
    if depth > MAX_NESTING:
        raise InputError(f"tables and lists are nested more than {MAX_NESTING} deep ({source})")
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            _check_nesting(item, source, depth + 1)


def _validated(section: type[_Section], layers: list[_Layer]) -> _Section:
    try:
        return section.model_validate(layers[-1].table)
    except ValidationError as error:
        place, cause, remedy = explain(error, layers[-1].table)
    where = ", ".join(filter(None, [_author(layers, place), format_place(place)]))
    raise InputError(f"{cause} ({where}){remedy}")


def _author(layers: list[_Layer], place: Place) -> str:
    """The last file or setting that changed what is at the place."""
    final = follow(layers[-1].table, place)
    return next(layer.source for layer in layers if follow(layer.table, place) == final)
