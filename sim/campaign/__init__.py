"""Campaigns: many seeds of one scenario, or of each point of a grid of them."""

from sim.campaign._campaign import Campaign, load_campaign
from sim.campaign._columns import approach_axes as approach_axes
from sim.campaign._runner import montecarlo
from sim.campaign._sweep import Point, Sweep, load_sweep, sweep

__all__ = ["Campaign", "Point", "Sweep", "load_campaign", "load_sweep", "montecarlo", "sweep"]
