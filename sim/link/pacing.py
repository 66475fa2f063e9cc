"""Holding a flight to the wall clock."""

import math
import time

from hw_model.errors import InputError
from hw_model.profile import Profile
from sim.results.run import Lateness

STEP_S = 0.01
"""The board is never let further ahead of the wall clock, and a step later than this is late."""


class Pacer:
    """A late flight skips nothing: it goes at full speed until it has caught up."""

    def __init__(self, rate: float, profile: Profile, timeout_s: float) -> None:
        if not 0 < rate < math.inf:
            raise InputError(f"--realtime is {rate:g}; give a rate above 0, such as 1 or 3600")
        self._rate = rate = float(rate)
        self._wall_s_a_cycle = profile.cycle_time_s / rate
        longest_cycles = max(profile.multiply_cycles, profile.divide_cycles, 3)
        if 2 * longest_cycles * self._wall_s_a_cycle > timeout_s:
            cause = f"at --realtime {rate:g} one instruction would outlast --timeout"
            raise InputError(f"{cause}; raise one")
        self.step_cycles = max(1, int(min(STEP_S * rate / profile.cycle_time_s, 2.0**62)))
        self._started = 0.0
        self._steps = self._late_steps = 0
        self._total_s = self._worst_s = self._last_s = 0.0

    def start(self) -> None:
        self._started = time.perf_counter()

    def reach(self, cycle: int) -> None:
        """The board has got to a cycle: wait until that is due, or note how late it is."""
        early_s = self._started + cycle * self._wall_s_a_cycle - time.perf_counter()
        if early_s > 0:
            time.sleep(early_s)
        self._last_s = late_s = max(0.0, -early_s)
        self._steps += 1
        self._late_steps += late_s > STEP_S
        self._total_s += late_s
        self._worst_s = max(self._worst_s, late_s)

    @property
    def lateness(self) -> Lateness:
        mean_s = self._total_s / max(1, self._steps)
        steps = self._steps, self._late_steps
        return Lateness(self._rate, *steps, mean_s, self._worst_s, self._last_s)
