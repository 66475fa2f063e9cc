"""The figures of the manual's page on powered flight, all on the 15-bit computer.

    python -m bench.powered accuracy
    python -m bench.powered study
    python -m bench.powered storm
    python -m bench.powered speed
    python -m bench.powered campaign --cases 200

The cutoff is judged by lamberthub's solver. Times are processor time.
"""

import argparse
import math
import time
from collections import Counter
from typing import Any

import numpy as np
from lamberthub import izzo2015

import sim
from sim import truth
from sim.campaign import montecarlo
from sim.flight import Result

_BAND_KM = 60, 160


def cutoff_error_m_s(result: Result) -> float:
    """From the true velocity as the thrust dies to the one that would reach the aim point."""
    mission, burn = result.scenario.mission, result.burns[0]
    time_s = burn.start_s + burn.duration_s
    position, velocity = result.world.state_at(time_s).reshape(2, 3)
    mu, aim_km = truth.body(mission.centre).mu_km3_s2, np.array(mission.aim_km)
    required, _ = izzo2015(mu, position, aim_km, mission.arrival_s - time_s, rtol=1e-12, atol=1e-12)
    return 1000 * math.dist(required, velocity)


def _errorless(name: str, settings: dict[str, Any] | None = None) -> Result:
    return sim.fly(sim.load_scenario(name, {"errors.scale": 0} | (settings or {})))


def _row(result: Result) -> str:
    if result.failure:
        return f"{result.failure} | | |"
    alarms = Counter(alarm["name"] for alarm in result.computer["alarms"])
    late, shed = alarms["deadline_missed"], alarms["job_shed"]
    return f"{cutoff_error_m_s(result):.2f} | {result.miss_km:.1f} | {late} | {shed}"


def accuracy() -> None:
    injection, insertion = _errorless("injection"), _errorless("insertion")
    print(f"injection cuts off {cutoff_error_m_s(injection):.3f} m/s from Lambert's velocity")
    print(f"insertion ends {insertion.orbit}")
    for result in injection, insertion:
        tasks = {task["name"]: task for task in result.computer["tasks"]}
        costs = (
            f"{job} {tasks[job]['total_cycles'] // tasks[job]['runs']:,} cycles a run"
            for job in ("steer", "follow")
        )
        print(f"{result.scenario.name}: {', '.join(costs)}; alarms {result.computer['alarms']}")


def study() -> None:
    print("| Period, s | Cycle, µs | Cutoff error, m/s | Miss, km | Late | Shed |")
    print("|--:|--:|--:|--:|--:|--:|")
    for period_s in 1, 2, 4, 8:
        for cycle_time_us in 5.859375, 11.71875, 23.4375:
            settings = {
                "program.settings.guidance_period_s": period_s,
                "program.settings.following_period_s": 3 * period_s,
                "computer.cycle_time_us": cycle_time_us,
            }
            row = _row(_errorless("injection", settings))
            print(f"| {period_s} | {cycle_time_us:.1f} | {row} |")


def storm() -> None:
    print("| Cycles stolen | Cutoff error, m/s | Miss, km | Late | Shed |")
    print("|--:|--:|--:|--:|--:|")
    for share in 0.15, 0.3, 0.5, 0.65:
        fault = {"kind": "counter-storm", "at_s": 200, "duration_s": 400, "share": share}
        print(f"| {share:.0%} | {_row(_errorless('injection', {'faults': [fault]}))} |")


def speed() -> None:
    for engine in "cycle", "float":
        seconds = []
        for seed in range(4):  # The first also compiles the program.
            started = time.process_time()
            result = sim.fly("injection", seed, engine)
            seconds.append(time.process_time() - started)
        cycles = result.computer["cycles_executed"]
        print(f"injection on the {engine} engine: {min(seconds[1:]):.2f} s warm, {cycles:,} cycles")


def campaign(cases: int, jobs: int) -> None:
    flown = montecarlo("moon-orbit", cases, jobs=jobs)
    lowest, highest = (flown.column(f"orbit.{it}apsis_altitude_km") for it in ("peri", "apo"))
    inside = np.sum((lowest >= _BAND_KM[0]) & (highest <= _BAND_KM[1]))
    print(f"{inside} of {cases} stay {_BAND_KM[0]} to {_BAND_KM[1]} km up; {flown.failed} failed")
    print(f"the lowest comes to {np.nanmin(lowest):.1f} km, the highest {np.nanmax(highest):.1f}")
    for name in "overflows", "deadline_misses", "alarms":
        print(f"{name}: {np.nansum(flown.column(f'computer.{name}')):.0f}")
    for name in "delta_v_m_s", "propellant_kg", "knowledge_km", "sigma_km":
        print(f"{name}: {math.sqrt(np.nanmean(flown.column(name) ** 2)):,.2f} RMS")


def main() -> None:
    parts = {each.__name__: each for each in (accuracy, study, storm, speed)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("part", choices=[*parts, "campaign"])
    parser.add_argument("--cases", type=int, default=200)
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    if options.part == "campaign":
        campaign(options.cases, options.jobs)
    else:
        parts[options.part]()


if __name__ == "__main__":
    main()
