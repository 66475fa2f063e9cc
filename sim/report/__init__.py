"""Reports: a run, campaign or sweep as one HTML file that needs no network."""

from pathlib import Path

import numpy as np

from hw_model.errors import InputError, RunError
from sim.flight import Result
from sim.pages.arrivals import Forecast
from sim.pages.campaign import campaign_page
from sim.pages.page import Page, write_page
from sim.pages.run import run_page
from sim.pages.sweep import sweep_page
from sim.results.campaign import Campaign
from sim.results.folders import REPORT, SCENARIO, saved_flights
from sim.results.histories import RecordedRun
from sim.results.opening import open_folder
from sim.results.sweep import Sweep

__all__ = ["write_report"]


def write_report(
    folder: str | Path | Result | Campaign | Sweep,
    out: str | Path | None = None,
    *,
    force: bool = False,
) -> Path:
    """Write the report of a result, or of the folder in which one is saved, and give its path.

    That is `out`, or else report.html: in the folder, or for a result in the working folder.
    Without `force` it replaces only another report.
    """
    if isinstance(folder, Result):
        return folder.report(out or REPORT, force=force)
    if isinstance(folder, Campaign | Sweep):
        found: RecordedRun | Campaign | Sweep = folder
    else:
        found, out = open_folder(Path(folder)), out or Path(folder, REPORT)
    inputs = found.scenario.input_files
    # What was loaded from a folder was read from all its files.
    folders = [path.parent for path in inputs if path.name == SCENARIO]
    saved = [path for each in folders for path in saved_flights(each)]
    return write_page(Path(out or REPORT), lambda: _page(found), force, [*inputs, *saved])


def _page(found: RecordedRun | Campaign | Sweep) -> Page:
    if isinstance(found, Campaign):
        return campaign_page(found, _forecast(found))
    return sweep_page(found) if isinstance(found, Sweep) else run_page(found)


def _forecast(campaign: Campaign) -> Forecast | str:
    """The linear analysis of the scenario, or why it says nothing of these flights."""
    from sim.analysis import covariance

    if not campaign.statistics("miss_km")["count"]:
        return "no flight arrived"
    # Reading a folder, perhaps a stranger's, must not run the Python file that it names.
    if campaign.scenario.decisions and campaign.scenario.program.file:
        return "it would have to run the scenario's program.file to learn its decisions"
    try:
        predicted = covariance(campaign.scenario)
    except (InputError, RunError) as error:
        return str(error)
    if not predicted.burns_m_s and np.nansum(campaign.column("delta_v_m_s")):
        return "the flights made burns that it does not model"
    return Forecast(*(getattr(predicted, name) for name in Forecast._fields))
