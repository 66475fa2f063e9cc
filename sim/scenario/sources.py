"""Keys that stand for other files, and what takes their place."""

from pathlib import Path
from typing import Any

from hw_model.errors import InputError
from hw_model.profile import PROCESSORS
from sim.common.file_kinds import expecting
from sim.common.reading import check_code_page, read_toml
from sim.common.text import with_place
from sim.scenario.base import Place, Section
from sim.scenario.dates import WAYPOINTS, with_dates_read
from sim.scenario.layers import (
    Layer,
    Table,
    assigned,
    follow,
    format_place,
    lower_keys,
    value_at,
)
from sim.scenario.lists import FORMS, read_list
from sim.scenario.messages import blame, validated
from sim.scenario.mission import Forces
from sim.scenario.orbit_keys import Cut, OrbitPart
from sim.scenario.plan import Guidance
from sim.scenario.schema import FORMAT, known_format
from sim.scenario.software import Computer

MAX_NESTING = 16

_ORBIT_KEYS = ("mission", "opm"), ("mission", "oem")
_PATH_KEYS = ("program", "file"), ("program", "rope"), ("program", "elf"), *_ORBIT_KEYS
_FORCES = ("forces",), ("assumed", "forces")


class _Context(Section):
    """What must be known of a scenario to read an orbit file for it."""

    mission: Cut
    forces: Forces = Forces()
    guidance: Guidance = Guidance()


def read_table(path: Path) -> Table:
    """A scenario's or a profile's own keys."""
    with expecting(path, "a scenario"):
        table = read_toml(path)
    check_nesting(table, path.name)
    check_code_page(table, path)
    table = dict(lower_keys(table, path.name))
    # First, as the keys of a later format would only give misleading messages.
    try:
        known_format(table.get("format", FORMAT))
    except InputError as error:
        raise InputError(with_place(error, path.name)) from None
    return table


def check_nesting(value: Any, source: str, depth: int = 0) -> None:
    if depth > MAX_NESTING:
        cause = f"tables and lists are nested more than {MAX_NESTING} deep"
        raise InputError(f"{cause} ({source}); no key needs so many")
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            check_nesting(item, source, depth + 1)


def named_profile(name: object) -> Table:
    """The keys of a profile that needs no file: a processor's name stands for itself."""
    return {"processor": str(name).casefold()} if str(name).casefold() in PROCESSORS else {}


def profile_keys(path: Path) -> Table:
    table = read_table(path)
    table.pop("format", None)
    if table.keys() == {"computer"} and isinstance(table["computer"], dict):
        table = table["computer"]
    validated(Computer, [Layer(path.name, table)])
    return table


def with_files_read(table: Table, folder: Path, source: str, *, overriding: bool) -> Table:
    """Anchor the table's paths in the folder, and read the profile and lists that it names."""
    places: list[tuple[str, ...]] = [*_PATH_KEYS, *((*forces, "ephemeris") for forces in _FORCES)]
    for place in ((*forces, "gravity_fields") for forces in _FORCES):
        if isinstance(fields := value_at(table, place), dict):
            places += [(*place, body) for body in fields]
    for place in places:
        if isinstance(name := value_at(table, place), str):
            table = assigned(table, place, str((folder / name).absolute()))
    for key in FORMS:
        if isinstance(name := table.get(key), str):
            table = table | {key: read_list(_named(folder, name, source, (key,)), key)}
    if (name := value_at(table, ("computer", "profile"))) is not None:
        own = {key: value for key, value in table["computer"].items() if key != "profile"}
        read = named_profile(name) or profile_keys(
            _named(folder, name, source, ("computer", "profile"))
        )
        table = table | {"computer": own | read if overriding else read | own}
    return table


def with_orbit_read(layers: list[Layer]) -> list[Layer]:
    """The last orbit file that is named replaces what was said before, but not what is said since.

    It is read last, as what it means depends on the centre and the times that are finally chosen.
    """
    named = [
        (index, place)
        for index, layer in enumerate(layers)
        for place in _ORBIT_KEYS
        if value_at(layer.own, place) is not None
    ]
    if not named or not isinstance(layers[-1].table["mission"], dict):
        return layers
    (index, place), table = named[-1], layers[-1].table

    def is_own(*wanted: str) -> bool:
        return any(value_at(layer.own, wanted) is not None for layer in layers[index:])

    is_oem = place[-1] == "oem"
    times = ["epoch", "start_s", "arrival_s"] if is_oem else []
    for key in "position_km", "velocity_km_s", *(["opm"] if is_oem else ["epoch", "start_s"]):
        if is_own("mission", key):
            cause = f"{format_place(place)} gives the start, and so does {key}"
            raise InputError(f"{cause} ({blame(layers, ('mission', key))}); keep one")
    from sim.orbits import read_orbit

    orbit = read_orbit(_named(Path(), value_at(table, place), layers[index].source, place))
    where = f"{layers[index].source}, {format_place(place)}"
    if orbit.message.lower() != place[-1]:
        remedy = f"name it as mission.{orbit.message.lower()}"
        raise InputError(f"{orbit.file} is an {orbit.message} ({where}); {remedy}")
    orbit.check()
    own_times = [("mission", key) for key in times if is_own("mission", key)]
    epoch = (
        value_at(table, ("mission", "epoch")) if is_own("mission", "epoch") else orbit.first_date
    )
    layers = with_dates_read(layers, epoch, [*own_times, WAYPOINTS])
    table, context = layers[-1].table, _context(layers, ["centre", *(key for _, key in own_times)])
    table = table | {"mission": _without(table["mission"], "opm", "oem")}
    try:
        part = OrbitPart(orbit, context.mission, context.forces)
        for at, value in part.keys().items():
            if not is_own(*at):
                table = assigned(table, at, value)
        for number, waypoint in enumerate(context.guidance.waypoints):
            if is_oem and not waypoint.aim_km:
                aim_km = part.state_at(waypoint.at_s)[:3].tolist()
                table = assigned(table, (*WAYPOINTS, number, "aim_km"), aim_km)
        has_errors, has_spacecraft = is_own("errors", "injection"), is_own("spacecraft")
        warnings = tuple(part.warnings(has_errors=has_errors, has_spacecraft=has_spacecraft))
    except InputError as error:
        raise InputError(with_place(error, where)) from None
    return [*layers, Layer(orbit.file, table, warnings=warnings)]


def _context(layers: list[Layer], mission_keys: list[str]) -> _Context:
    table = layers[-1].table
    found = (follow(table, ("mission", key)) for key in mission_keys)
    part: Table = {key: table[key] for key in ("forces", "guidance") if key in table}
    part["mission"] = {place[1]: value for place, value in found if len(place) == 2}
    return validated(_Context, [*layers, Layer(layers[-1].source, part)])


def _named(folder: Path, name: object, source: str, place: Place) -> Path:
    where = f"{source}, {format_place(place)}"
    if not isinstance(name, str):
        raise InputError(f"{place[-1]} is not the name of a file ({where}); put one in quotes")
    if not is_file(folder / name):
        remedy = "a path is taken from the folder of the file that holds it"
        raise InputError(f"cannot read {folder / name}: no such file ({where}); {remedy}")
    return folder / name


def is_file(path: Path) -> bool:
    """A pipe counts, and a name that the system cannot even look up does not."""
    try:
        return path.exists() and not path.is_dir()
    except OSError:
        return False


def _without(table: Table, *keys: str) -> Table:
    return {key: value for key, value in table.items() if key not in keys}
