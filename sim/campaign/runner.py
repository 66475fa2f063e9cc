"""Flying campaigns: what is left to do, who does it, and saving each case as it finishes."""

import contextlib
import dataclasses
import operator
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from hw_model.errors import InputError, RunError
from sim.campaign import storage
from sim.campaign.cluster import check_scheduler, fly_on_cluster
from sim.campaign.flying import Outcome, Outcomes, fly_here
from sim.campaign.local import MAX_JOBS, fly_in_processes, usable_cores
from sim.campaign.plan import (
    Case,
    Measure,
    Plan,
    checked_cases,
    read_program,
    run_command,
)
from sim.common import files
from sim.common.arrays import Whole
from sim.common.versions import VERSION, build_digest
from sim.engines import engine_named
from sim.results.campaign import Campaign, CampaignManifest
from sim.results.folders import CAMPAIGN, CASES, SCENARIO, SUMMARY
from sim.results.opening import read_cases
from sim.results.table import Table
from sim.scenario import ScenarioSource, Settings, load_scenario, setting_pairs

Progress = Callable[[int, int], None]
"""Is told how many cases are finished, and of how many: at the start and after each."""
Workers = Callable[[Iterator[Case]], Outcomes]


def montecarlo(
    scenario: ScenarioSource,
    cases: Whole,
    seed: Whole = 0,
    engine: str = "cycle",
    *,
    settings: Settings | None = None,
    jobs: int | None = 1,
    scheduler: str | None = None,
    out: str | Path | None = None,
    force: bool = False,
    against_float: bool = False,
    measure: Measure | None = None,
    progress: Progress | None = None,
) -> Campaign:
    """Fly a scenario with the seeds `seed` to `seed + cases - 1`. A failed flight is a row too.

    One job flies in this process, more in as many others, and None is one for each core. With the
    address of a Dask `scheduler`, its workers fly instead. `out` is a folder that gets each case
    as it finishes, and from which the same call resumes; `force` starts afresh there.
    `against_float` flies each seed on the float engine too. `measure(flight)` is given each
    `Flight` before it flies, and returns more columns for its row.
    """
    started = time.perf_counter()
    cases = checked_cases(cases)
    workers, folder = chosen_workers(jobs, scheduler), None if out is None else Path(out)
    changes = setting_pairs(settings)
    plan = make_plan(scenario, changes, seed, engine, against_float, measure, folder)
    with storage.locked(folder):
        active = ActiveCampaign(plan, cases, folder, force=force)
        fly_all([active], workers, progress, on_refusal=_refuse)
        return active.finish(time.perf_counter() - started)


def make_plan(
    source: ScenarioSource,
    settings: Sequence[tuple[str, Any]],
    seed: Whole,
    engine: str,
    against_float: bool,
    measure: Measure | None,
    folder: Path | None,
) -> Plan:
    scenario = load_scenario(source, settings)
    engine = engine_named(engine).name
    if against_float and not engine_named(engine).fixed_point:
        raise InputError("--against-float compares the cycle engine with it; drop --engine float")
    command = run_command(source, settings, engine, (folder or Path()) / SCENARIO)
    program, seed = read_program(scenario), operator.index(seed)
    flown = scenario, seed, engine, bool(against_float), measure, program
    return Plan(*flown, VERSION, build_digest(), command)


def chosen_workers(jobs: int | None, scheduler: str | None) -> Workers:
    count = usable_cores() if jobs is None else jobs
    if not 1 <= count <= MAX_JOBS:
        raise InputError(f"cannot fly with {count} jobs (--jobs); give 1 to {MAX_JOBS:,}")
    if scheduler is not None:
        check_scheduler(scheduler)
        return lambda cases: fly_on_cluster(cases, scheduler)
    return fly_here if count == 1 else lambda cases: fly_in_processes(cases, count)


class ActiveCampaign:
    """A campaign that is being flown, and its folder if it has one."""

    def __init__(self, plan: Plan, cases: int, folder: Path | None, *, force: bool) -> None:
        self.plan, self.folder = plan, folder
        self.table = table = Table(cases, plan.seed)
        self._campaign = Campaign(plan.scenario, plan.seed, plan.engine, cases, plan.command, table)
        self.flying_s = 0.0
        """The host's time in its cases, whichever process flew them."""
        self._file = None
        if folder is not None:
            manifest = CampaignManifest(**plan.manifest(cases), command=plan.command)
            storage.claim(folder, CAMPAIGN, manifest, plan.scenario, force=force)
            read_cases(folder / CASES, table, resuming=True)
            self._file = storage.CasesFile(folder, table)

    def record(self, case: int, outcome: Outcome) -> None:
        self._add(case, outcome.row)
        self.flying_s += outcome.seconds
        if self._file:
            self._file.append(case)

    def give_up(self, cause: str) -> None:
        """Fail every case that is left, unflown."""
        for case in range(len(self.table.done)):
            if not self.table.done[case]:
                self._add(case, {"failure": cause})

    def finish(self, seconds: float) -> Campaign:
        campaign = dataclasses.replace(self._campaign, seconds=seconds)
        if self._file and self.folder:
            self._file.rewrite()
            files.write({self.folder / SUMMARY: files.json_text(campaign.to_json())})
        return campaign

    def _add(self, case: int, row: dict[str, Any]) -> None:
        if row.get("failure") or row.get("unmet"):
            row = row | {"passed": False, "replay": self._campaign.replay(case)}
        self.table.add(case, row)


def fly_all(
    campaigns: Sequence[ActiveCampaign],
    workers: Workers,
    progress: Progress | None,
    on_refusal: Callable[[ActiveCampaign, str], None],
) -> None:
    """Fly what is left of them all, as one queue."""

    def left() -> Iterator[Case]:
        for point, campaign in enumerate(campaigns):
            done = campaign.table.done
            yield from (Case(campaign.plan, point, k) for k in range(len(done)) if not done[k])

    counts = [int(campaign.table.done.sum()) for campaign in campaigns]
    total = sum(len(campaign.table.done) for campaign in campaigns)
    tell = progress or (lambda done, total: None)
    try:
        tell(sum(counts), total)
        with contextlib.closing(workers(left())) as outcomes:
            for case, outcome in outcomes:
                campaign = campaigns[case.point]
                if outcome.refusal is not None:
                    on_refusal(campaign, outcome.refusal)
                    counts[case.point] = len(campaign.table.done)
                elif not campaign.table.done[case.number]:
                    campaign.record(case.number, outcome)
                    counts[case.point] += 1
                tell(sum(counts), total)
    except (RunError, KeyboardInterrupt) as error:
        if not campaigns[0].folder or not sum(counts):
            raise
        kept = f"{sum(counts):,} of {total:,} cases are saved, and the same command resumes"
        if isinstance(error, RunError):
            raise RunError(f"{error}. {kept}") from None
        raise KeyboardInterrupt(kept) from None


def _refuse(campaign: ActiveCampaign, cause: str) -> None:
    raise InputError(cause)
