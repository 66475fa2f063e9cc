"""A scenario's flight program, compiled and put on disk."""

from pathlib import Path
from typing import TYPE_CHECKING

from sim.common import files
from sim.flight.preparation import prepare
from sim.scenario import ScenarioSource, Settings, load_scenario

if TYPE_CHECKING:
    from flightsw.compiler import Build

ROPE, LISTING, MEMORY_MAP = "rope.bin", "listing.txt", "memory-map.txt"


def build(
    scenario: ScenarioSource,
    *,
    settings: Settings | None = None,
    out: str | Path | None = None,
    force: bool = False,
) -> "Build":
    """Compile a scenario's program and tables; `out` gets the rope, listing and memory map."""
    built = prepare(load_scenario(scenario, settings)).build
    if out is not None:
        contents = {
            LISTING: built.listing.encode(),
            MEMORY_MAP: built.memory_map.encode(),
            ROPE: built.rope.to_bytes(),
        }
        # A listing changes with a comment in the source; it is the rope that makes a build.
        same_build = files.holds(Path(out, ROPE), contents[ROPE])
        if not (force or same_build) and any(Path(out, name).exists() for name in contents):
            raise files.occupied(Path(out), "another build")
        files.write_files(Path(out), contents)
    return built
