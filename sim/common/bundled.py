"""Where the bundled scenarios are. It imports nothing heavy, so that a shell completes at once."""

from pathlib import Path


def bundled_scenarios() -> dict[str, Path]:
    """The scenarios that come with midcourse, by name: `moon`, `regression/coast`."""
    package = Path(__file__).parents[1]
    folder = package / "_scenarios"
    if not folder.is_dir():
        folder = package.parent / "scenarios"
    paths = sorted(folder.rglob("*.toml"))
    return {path.relative_to(folder).with_suffix("").as_posix(): path for path in paths}
