"""Every experiment, by the name of its table, in the order of the manual."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from bench import report
from bench.speed import agc, cycles, flights, ground, release, riscv
from bench.studies import computers, faults, models, plans, steering
from bench.table import Table
from bench.validation import apollo, artemis, checks, design, low_thrust, moon, planets, powered

OUTSIDE = {
    "ropes": "the folder that holds Comanche055.bin",
    "yaagc": "yaAGC's WebAssembly build, which node runs",
    "artemis": "NASA's OEM of Artemis II",
    "release": "a Python that has version 0.1.0 installed",
}


class Experiment(NamedTuple):
    measure: Callable[..., Table]
    """Its parameters are named as the command's options: `cases`, and those of `OUTSIDE`."""
    cost_s: int
    """Roughly, in processor time, without the flights that it shares with an earlier table."""

    @property
    def needs(self) -> list[str]:
        return [name for name in self._parameters if name in OUTSIDE]

    def run(self, options: Mapping[str, Any]) -> Table:
        return self.measure(**{name: options[name] for name in self._parameters if options[name]})

    @property
    def _parameters(self) -> list[str]:
        return list(inspect.signature(self.measure).parameters)


EXPERIMENTS = {
    "report": Experiment(report.picture, 5),
    "missions": Experiment(checks.missions, 95),
    "moon": Experiment(moon.outward, 105),
    "decisions": Experiment(moon.decisions, 5),
    "tuning": Experiment(moon.tuning, 50),
    "return": Experiment(moon.and_back, 35),
    "planets": Experiment(planets.missions, 90),
    "planets-book": Experiment(planets.beside_the_book, 1),
    "estimators": Experiment(planets.estimators, 30),
    "fixes": Experiment(planets.fixes, 1),
    "long-burns": Experiment(powered.long_burns, 30),
    "low-thrust": Experiment(low_thrust.impulses, 70),
    "transfers": Experiment(design.transfers, 1),
    "tours": Experiment(design.tours, 1),
    "free-return": Experiment(design.free_return, 1),
    "artemis-coast": Experiment(artemis.coast, 20),
    "artemis": Experiment(artemis.missions, 45),
    "apollo": Experiment(apollo.errors, 80),
    "apollo-sky": Experiment(apollo.without_errors, 30),
    "warnings": Experiment(checks.warnings, 10),
    "planted-bugs": Experiment(checks.planted_bugs, 25),
    "word-length": Experiment(computers.word_length, 35),
    "covariance-bits": Experiment(computers.covariance_bits, 40),
    "cycle-time": Experiment(computers.cycle_time, 25),
    "slowest-clock": Experiment(computers.slowest_clock, 55),
    "guidance-period": Experiment(steering.guidance_period, 20),
    "stolen-cycles": Experiment(steering.stolen_cycles, 20),
    "restarts": Experiment(faults.restarts, 115),
    "bit-flips": Experiment(faults.bit_flips, 110),
    "wrong-star": Experiment(faults.wrong_star, 15),
    "sextant-bias": Experiment(models.sextant_bias, 10),
    "unmodelled": Experiment(models.unmodelled, 20),
    "process-noise": Experiment(models.process_noise, 20),
    "platform-drift": Experiment(models.platform_drift, 30),
    "better-plans": Experiment(plans.better_plans, 25),
    "integration": Experiment(plans.integration, 2),
    "work": Experiment(cycles.work, 1),
    "operations": Experiment(cycles.operations, 5),
    "jobs": Experiment(cycles.jobs, 1),
    "sizes": Experiment(cycles.sizes, 1),
    "apollo-cycles": Experiment(apollo.cycles, 5),
    "commands": Experiment(flights.commands, 45),
    "flights": Experiment(flights.warm_flights, 45),
    "growth": Experiment(flights.growth, 15),
    "campaigns": Experiment(flights.campaigns, 40),
    "apollo-core": Experiment(agc.beside_yaagc, 5),
    "hazard3-core": Experiment(riscv.beside_qemu, 5),
    "integrators": Experiment(ground.integrators, 10),
    "porkchop": Experiment(ground.porkchop, 15),
    "release": Experiment(release.beside, 650),
}
