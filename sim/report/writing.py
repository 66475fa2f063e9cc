"""From a saved folder to its report's file."""

from pathlib import Path

from hw_model.errors import InputError
from sim.campaign import load_campaign, load_sweep
from sim.common import files
from sim.report.campaign import campaign_page
from sim.report.page import SIGNATURE, Page, render
from sim.report.run import run_page
from sim.report.saved import load_run
from sim.report.sweep import sweep_page

_REPORT = "report.html"


def write_report(folder: str | Path, out: str | Path | None = None, *, force: bool = False) -> Path:
    """Write the report of what `run`, `montecarlo` or `sweep` saved, and give its path.

    That is `out`, or report.html in the folder. Without `force` it replaces only another report.
    """
    folder = Path(folder)
    path = folder / _REPORT if out is None else Path(out)
    if path.is_dir():
        raise InputError(f"{path} is a folder; give the report a file's name (--out)")
    if path.exists() and not (force or _is_report(path)):
        raise files.occupied(path.parent, f"a {path.name} that is not a report")
    files.write_files(path.parent, {path.name: render(_page(folder))})
    return path


def remove_report(folder: str | Path) -> None:
    """Delete the folder's report.html, if that is a report."""
    if _is_report(path := Path(folder, _REPORT)):
        path.unlink()


def _is_report(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return SIGNATURE.encode() in file.read(512)
    except OSError:
        return False


def _page(folder: Path) -> Page:
    if (folder / "sweep.json").is_file():
        return sweep_page(load_sweep(folder))
    if (folder / "campaign.json").is_file():
        return campaign_page(load_campaign(folder))
    if (folder / "result.json").is_file():
        return run_page(load_run(folder))
    cause = "holds no run, campaign or sweep" if folder.is_dir() else "is not a folder"
    raise InputError(f"{folder} {cause}; give the --out folder of run, montecarlo or sweep")
