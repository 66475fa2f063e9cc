"""The fewest bits, group by group, with which a scenario still meets its expectations."""

import bisect
import itertools
import math
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated

from hw_model.errors import InputError, RunError, suggestion
from sim.campaign import montecarlo
from sim.common import files
from sim.common.arrays import Whole
from sim.flight import fly
from sim.flight.preparation import prepare
from sim.results.folders import FORMAT, MINIMUM
from sim.results.studies import GroupBits, MinimumJson
from sim.scenario import Scenario, ScenarioSource, Settings, load_scenario
from sim.studies.saving import inputs_digest, reserve

USUAL_CASES = 8
MOST_CASES = 10_000
PROOFS = 2
"""Guard bits in a row that must pass on fresh seeds. One may by luck, as errors can cancel."""
ASSUMED_MISS_FACTOR = 2
"""Without `[expect]`, a flight may miss by this times the worst miss with all the bits."""

_Bits = Mapping[str, int]


@dataclass(frozen=True)
class Minimum:
    """The search's findings, each by format or group."""

    scenario: Scenario
    """With the expectations that were held to, and all its bits."""
    expectation_assumed: bool
    full_bits: dict[str, int]
    least_bits: dict[str, int]
    """Together they pass on `seeds`, and with one bit fewer in any group they do not."""
    keep_bits: dict[str, int]
    """The answer: those, and as many guard bits as it took to pass on `fresh_seeds`."""
    seeds: list[int]
    fresh_seeds: list[int]
    excused_seeds: list[int]
    """They fall short with all the bits too."""
    flights: int
    _inputs: str = field(repr=False)

    @property
    def settings(self) -> dict[str, int]:
        """The answer, as `fly` and `--set` take it."""
        return _settings(self.keep_bits)

    def to_json(self) -> MinimumJson:
        """What `midcourse precision --minimise --json` prints."""
        expect, least, kept = self.scenario.expect.items(), self.least_bits, self.keep_bits
        return {
            "format": FORMAT,
            "scenario": self.scenario.name,
            "word_bits": self.scenario.computer.word_bits,
            "inputs_digest": self._inputs,
            "expect": [bounds.to_json(name) for name, bounds in expect],
            "expectation_assumed": self.expectation_assumed,
            "groups": [
                GroupBits(name=name, bits=bits, least_bits=least[name], keep_bits=kept[name])
                for name, bits in self.full_bits.items()
            ],
            "settings": self.settings,
            "seeds": self.seeds,
            "fresh_seeds": self.fresh_seeds,
            "excused_seeds": self.excused_seeds,
            "flights": self.flights,
        }


class _Trials:
    """Flies each choice of bits with each seed once at most."""

    def __init__(self, scenario: Scenario, full: _Bits, progress: Callable[[str], None]) -> None:
        self.outcomes: dict[tuple[tuple[tuple[str, int], ...], int], bool] = {}
        self._scenario, self._full, self._progress = scenario, full, progress

    def passes(self, bits: _Bits, seed: int) -> bool:
        fewer = {name: count for name, count in bits.items() if count < self._full[name]}
        if (key := (tuple(fewer.items()), seed)) not in self.outcomes:
            tried = ", ".join(f"{name} {count}" for name, count in fewer.items()) or "all the bits"
            self._progress(f"trial {len(self.outcomes) + 1}: seed {seed}, {tried}")
            shortened = load_scenario(self._scenario, _settings(fewer))
            self.outcomes[key] = not _shortfall(shortened, seed)
        return self.outcomes[key]

    def all_pass(self, bits: _Bits, seeds: list[int]) -> bool:
        """A seed that fails moves to the front, as the likeliest to fail again."""
        failing = next((seed for seed in seeds if not self.passes(bits, seed)), None)
        if failing is not None:
            seeds.sort(key=lambda seed: seed != failing)
        return failing is None

    def with_one_more(self, bits: _Bits) -> dict[str, int]:
        return {name: min(count + 1, self._full[name]) for name, count in bits.items()}


def minimise(
    scenario: ScenarioSource,
    cases: Whole | None = None,
    seed: Whole = 0,
    *,
    settings: Settings | None = None,
    groups: Sequence[str] = (),
    out: str | Path | None = None,
    force: bool = False,
    progress: Callable[[str], None] = lambda news: None,
) -> Minimum:
    """Search `keep_bits` on so many seeds, and prove the answer on twice as many fresh ones.

    `groups` are names of groups or formats; by default, every group of the program. If the
    scenario has `cases`, each seed is the first of such a campaign, and by default there is one.
    """
    scenario = load_scenario(scenario, settings)
    if cases is None:
        cases = 1 if scenario.cases else USUAL_CASES
    cases, seed = operator.index(cases), operator.index(seed)
    if not 1 <= cases <= MOST_CASES:
        raise InputError(f"--cases is {cases}; it must be 1 to {MOST_CASES:,}")
    full, assumed = _full_bits(scenario, groups), not scenario.expect
    inputs = inputs_digest(scenario, cases, seed, full)
    destination = reserve(out, MINIMUM, scenario, inputs, force)
    unused_seeds = itertools.count(seed, scenario.cases or 1)
    seeds = list(itertools.islice(unused_seeds, cases))
    if assumed:
        scenario = _with_assumed_expectation(scenario, seeds)
    trials = _Trials(scenario, full, progress)
    excused = [each for each in seeds if not trials.passes(full, each)]
    if 2 * len(excused) > cases:
        raise _hopeless(scenario, excused, cases)
    seeds = [each for each in seeds if each not in excused]
    least = _least_bits(trials, full, seeds)

    answer, proofs = least, 0
    while proofs < PROOFS:
        answer, fresh = trials.with_one_more(answer), []
        proofs += 1
        for each in itertools.islice(unused_seeds, 2 * cases):
            if trials.passes(answer, each):
                fresh.append(each)
            elif trials.passes(full, each):
                proofs = 0
                break
            else:
                excused.append(each)

    flights = len(trials.outcomes) * (scenario.cases or 1) + assumed * cases
    found = Minimum(
        scenario, assumed, full, least, answer, sorted(seeds), fresh, excused, flights, inputs
    )
    if destination:
        shortened = load_scenario(scenario, found.settings).to_toml()
        summary = files.json_text(found.to_json())
        destination.write({"minimised.toml": shortened, MINIMUM.manifest: summary})
    return found


def _least_bits(trials: _Trials, full: _Bits, seeds: list[int]) -> dict[str, int]:
    """Each group alone on one seed gives a start. Errors add, so all rise; then each falls back."""

    def alone(name: str) -> int:
        def passes(count: int) -> bool:
            return trials.passes({name: count}, seeds[0])

        return 1 + bisect.bisect_left(range(1, full[name]), True, key=passes)

    bits = {name: alone(name) for name in full}
    while not trials.all_pass(bits, seeds):
        bits = trials.with_one_more(bits)
    while True:
        before = bits
        for name in full:
            while bits[name] > 1 and trials.all_pass(fewer := bits | {name: bits[name] - 1}, seeds):
                bits = fewer
        if bits == before:
            return bits


def _full_bits(scenario: Scenario, wanted: Iterable[str]) -> dict[str, int]:
    load, word = prepare(scenario).load, scenario.computer.profile.magnitude_bits
    bits: dict[str, int] = {}
    groups = set()
    for declared in load.program.formats:
        form = load.form(Annotated[float, declared])
        groups.add(form.group)
        for key in filter(None, (form.name, form.group)):
            bits[key] = max(bits.get(key, 0), min(form.words * word, form.keep_bits or 2**10))
    names = list(wanted) or sorted(filter(None, groups))
    for name in names:
        if name not in bits:
            raise InputError(f"no format or group '{name}' (--group){suggestion(name, bits)}")
    if not names:
        raise InputError("the program's formats have no groups; name a format with --group")
    return {name: bits[name] for name in names}


def _with_assumed_expectation(scenario: Scenario, seeds: list[int]) -> Scenario:
    results = [fly(scenario, seed) for seed in seeds]
    misses_km = [each.miss_km for each in results if each.passed and each.miss_km is not None]
    if not misses_km:
        raise _hopeless(scenario, seeds, len(seeds))
    most_km = math.ceil(10 * ASSUMED_MISS_FACTOR * max(misses_km)) / 10
    expect = {"miss_km": {"max": most_km}, "computer.overflows": {"max": 0}}
    return load_scenario(scenario, {"expect": expect})


def _shortfall(scenario: Scenario, seed: int) -> str | None:
    """How the flight, or the campaign that the scenario asks for, fails its expectations."""
    if scenario.cases is None:
        result = fly(scenario, seed)
        causes, verdicts = [result.failure], result.verdicts
    else:
        campaign = montecarlo(scenario, scenario.cases, seed)
        causes = [cause for _, causes in campaign.shortfalls() for cause in causes.values()]
        verdicts = campaign.judge(scenario.expected_of_a_campaign)
    return next(filter(None, [*causes, *(str(it) for it in verdicts if not it.passed)]), None)


def _hopeless(scenario: Scenario, failing: list[int], cases: int) -> RunError:
    return RunError(
        f"nothing to minimise: {len(failing)} of {cases} seeds fall short with all the bits;"
        f" with seed {failing[0]}, {_shortfall(scenario, failing[0])}"
    )


def _settings(bits: _Bits) -> dict[str, int]:
    return {f"formats.{name}.keep_bits": count for name, count in bits.items()}
