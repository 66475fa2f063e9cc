"""What navigation and guidance will achieve, worked out on the ground without flying."""

from sim.analysis.covariances import covariance
from sim.analysis.fix import Fix, best_angles, celestial_fix
from sim.analysis.schedule import Schedule, best_schedule
from sim.analysis.strategies import strategy_angles
from sim.forecast.linear import Covariance

__all__ = [
    "Covariance",
    "Fix",
    "Schedule",
    "best_angles",
    "best_schedule",
    "celestial_fix",
    "covariance",
    "strategy_angles",
]
