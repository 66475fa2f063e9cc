"""Campaigns: many seeds of one scenario, or of each point of a grid of them."""

from sim.campaign.campaign import Campaign, load_campaign
from sim.campaign.columns import approach_axes as approach_axes
from sim.campaign.runner import montecarlo
from sim.campaign.sweeps import Point, Sweep, load_sweep, sweep

__all__ = ["Campaign", "Point", "Sweep", "load_campaign", "load_sweep", "montecarlo", "sweep"]
