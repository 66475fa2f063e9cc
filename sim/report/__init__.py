"""Reports: a saved run, campaign or sweep as one HTML file that needs no network."""

from sim.report.page import figure_page as figure_page
from sim.report.writing import remove_report as remove_report
from sim.report.writing import write_report

__all__ = ["write_report"]
