"""Campaigns: many seeds of one scenario, or of each point of a grid of them."""

from sim.campaign.runner import montecarlo
from sim.campaign.sweeps import sweep
from sim.results.campaign import Campaign
from sim.results.opening import load_campaign, load_sweep
from sim.results.sweep import Point, Sweep

__all__ = ["Campaign", "Point", "Sweep", "load_campaign", "load_sweep", "montecarlo", "sweep"]
