"""Reports: a saved run, campaign or sweep as one HTML file that needs no network."""

from sim.report._page import figure_page
from sim.report._writing import remove_report, write_report

__all__ = ["figure_page", "remove_report", "write_report"]
