"""The page of a campaign."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sim.common.text import NONE, counted, listed, number
from sim.common.warning import MissionWarning
from sim.engines import engine_named
from sim.pages import arrivals, style
from sim.pages.arrivals import Forecast
from sim.pages.page import Chart, Page, Table, Tile, Tone, Verdict
from sim.results.campaign import Campaign, CampaignJson, spread_of
from sim.results.statistics import Spread
from sim.results.wording import CONSISTENCY, flight_dates, mishaps, seeds, with_warnings


class _Quantity(NamedTuple):
    title: str
    unit: str
    colour: str
    drawn: bool = True


_QUANTITIES = {
    "miss_km": _Quantity("Miss", "km", style.BLUE),
    "delta_v_m_s": _Quantity("Δv", "m/s", style.ORANGE),
    "propellant_kg": _Quantity("Propellant", "kg", style.ORANGE),
    "orbit.periapsis_altitude_km": _Quantity("Periapsis height", "km", style.BLUE),
    "orbit.apoapsis_altitude_km": _Quantity("Apoapsis height", "km", style.BLUE),
    "entry.angle_deg": _Quantity("Entry angle", "degrees", style.BLUE),
    "knowledge_km": _Quantity("Navigation error", "km", style.GREEN),
    "sigma_km": _Quantity("Onboard σ", "km", style.GREEN, drawn=False),
    "float_gap_km": _Quantity("Distance from the float engine's arrival", "km", style.CYAN),
    "computer.cycles_executed": _Quantity("Work", "cycles", style.PURPLE),
}


def campaign_page(campaign: Campaign, predicted: Forecast | str) -> Page:
    """In place of a forecast there may be the reason why there is none."""
    scenario, summary = campaign.scenario, campaign.to_json()
    computer = engine_named(campaign.engine).title(
        scenario.computer.word_bits, scenario.computer.processor
    )
    spreads = {
        name: found
        for name in _QUANTITIES
        if name in campaign.names and (found := campaign.statistics(name))["count"]
        if engine_named(campaign.engine).counts_cycles or not name.startswith("computer.")
    }
    drawn = [name for name in spreads if _QUANTITIES[name].drawn]
    flown = seeds(campaign.seed, campaign.cases)
    return Page(
        scenario.name,
        f"campaign · {flown} · {computer} · {flight_dates(scenario)}",
        _verdict(summary, predicted, campaign.warnings),
        list(_tiles(summary)),
        [
            ("Failures", list(_failures(summary))),
            ("Arrivals", list(arrivals.arrival_charts(campaign, predicted))),
            ("Distributions", [_histogram(campaign, name) for name in drawn]),
            ("Figures", [*_statistics(spreads), *_beside(summary, predicted), *_worst(summary)]),
        ],
        scenario.to_toml(),
    )


def _verdict(
    summary: CampaignJson, predicted: Forecast | str, warnings: list[MissionWarning]
) -> Verdict:
    finished, failed, unmet = summary["finished"], summary["failed"], summary["unmet"]
    judgement, judged = summary["honesty"]["verdict"], summary[name := summary["judged_by"]]
    troubles = mishaps(summary["computer"], summary["first_late"])

    flights = counted(finished, "flight")
    if failed:
        headline = f"{failed:,} of {flights} failed."
    elif unmet:
        headline = f"{unmet:,} of {flights} fell short of the scenario's expectations."
    elif summary["arrived"]:
        every = f"All {flights}" if finished > 1 else "The one flight"
        headline = f"{every} arrived, {number(judged['rms'])} km RMS from the aim point."
        if name == "knowledge_km":
            headline = f"{every} ended, with a navigation error of {number(judged['rms'])} km RMS."
    else:
        headline = f"{flights} ended well." if finished else "No flight has finished."

    details = []
    if interrupted := finished < summary["cases"]:
        details.append(f"The campaign stopped after {finished:,} of {summary['cases']:,} cases.")
    if failed:
        details.append(f"The commonest cause: {summary['failures'][0]['cause']}.")
    if failed and unmet:
        details.append(f"Another {unmet:,} fell short of the scenario's expectations.")
    if isinstance(predicted, Forecast):
        what = f"{_QUANTITIES[name].title.lower()} of {number(getattr(predicted, name))} km"
        expected = f"Linear covariance predicts an RMS {what}"
        interval = judged["ci95"]["rms"]
        sure = f"; the flights put it at {_interval(interval)} km, with 95 % confidence"
        details.append(f"{expected}{sure * (None not in interval)}.")
    if judgement:
        details.append(f"The filter is {CONSISTENCY[judgement]}.")
    if troubles:
        details.append(f"In all, the computer had {listed(troubles)}.")

    if failed or unmet:
        return Verdict("bad", "Failures" if failed else "Fell short", headline, details, warnings)
    label = with_warnings("Unfinished" if interrupted else "Flown", len(warnings))
    tone: Tone = "warning" if interrupted or warnings else "good"
    return Verdict(tone, label, headline, details, warnings)


def _tiles(summary: CampaignJson) -> Iterator[Tile]:
    chance = f"a chance of at most {number(100 * summary['failed_share_ci95'][1])} %"
    yield Tile("Failed", f"{summary['failed']:,}", f"of {summary['finished']:,}", chance)
    names = "miss_km", "knowledge_km", "delta_v_m_s", "propellant_kg"
    for name in names if summary["judged_by"] == "miss_km" else ["knowledge_km"]:
        if found := spread_of(summary, name):
            title, unit, *_ = _QUANTITIES[name]
            how, usual = ("RMS", found["rms"]) if unit == "km" else ("mean", found["mean"])
            many = found["count"] >= 100
            words, most = ("99 % within", found["p99"]) if many else ("at most", found["max"])
            yield Tile(f"{title}, {how}", number(usual), unit, f"{words} {number(most)} {unit}")
    computer = summary["computer"]
    if engine_named(summary["engine"]).counts_cycles and computer["cycles_executed"]:
        yield Tile("Cycles, mean", number(computer["cycles_executed"] / 1e6), "million", "a flight")


def _histogram(campaign: Campaign, name: str) -> Chart:
    title, unit, colour, _ = _QUANTITIES[name]
    values = campaign.column(name)
    # As in the statistics, a flight that failed before arrival is left out.
    lost = [
        case for case in campaign.texts("failure") if np.isnan(campaign.column("miss_km")[case])
    ]
    values = np.delete(values, lost)
    values = values[np.isfinite(values)]
    bins = int(np.clip(2 * np.sqrt(len(values)), 5, 60))
    # A few wild flights would crowd all others into one bin.
    least, median, p99, most = np.quantile(values, [0, 0.5, 0.99, 1])
    wild = least >= 0 and most > 30 * median > 0
    scaled = np.log10(np.maximum(values, median / 1000)) if wild else values
    counts, edges = np.histogram(scaled, bins)
    edges = 10**edges if wild else edges

    chart = style.figure(unit, "flights", 240)
    chart.add_scatter(
        x=np.repeat(edges, 2),
        y=np.pad(np.repeat(counts, 2), 1),
        mode="lines",
        line={"color": colour, "width": 1.5},
        fill="tozeroy",
        hovertemplate=f"%{{y}} near %{{x:.3g}} {unit}<extra></extra>",
    )
    chart.update_xaxes(type="log" if wild else "linear")
    chart.update_yaxes(range=[0, 1.2 * counts.max()], dtick=1 if counts.max() < 5 else None)
    if most > least:
        style.add_rule(chart, median, "median", "right")
        style.add_rule(chart, p99, "99 %")
    return Chart(title, chart, width="third")


def _statistics(spreads: dict[str, Spread]) -> Iterator[Table]:
    rows = [
        (
            f"{_QUANTITIES[name].title}, {_QUANTITIES[name].unit}",
            number(found["rms"]),
            _interval(found["ci95"]["rms"]),
            *map(
                number, (found["mean"], found["min"], found["median"], found["p99"], found["max"])
            ),
        )
        for name, found in spreads.items()
    ]
    if rows:
        heads = "", "RMS", "Its 95 % interval", "Mean", "Least", "Median", "99 %", "Most"
        yield Table("Statistics", heads, rows, "tnnnnnnn", width="whole")


def _beside(summary: CampaignJson, predicted: Forecast | str) -> Iterator[Table]:
    if isinstance(predicted, str):
        return
    pairs = {
        "Miss, km": (summary["miss_km"]["rms"], predicted.miss_km),
        "Navigation error, km": (summary["knowledge_km"]["rms"], predicted.knowledge_km),
    }
    if len(summary["burns_m_s"]) == len(predicted.burns_m_s):
        burns = zip(summary["burns_m_s"], predicted.burns_m_s, strict=True)
        pairs |= {f"Burn {count}, m/s": pair for count, pair in enumerate(burns, start=1)}
    rows = [(label, *map(number, pair)) for label, pair in pairs.items()]
    yield Table("Beside linear covariance", ("RMS", "Flown", "Predicted"), rows, "tnn")


def _worst(summary: CampaignJson) -> Iterator[Table]:
    name = summary["judged_by"]
    rows = [
        (number(case[name]), number(case["delta_v_m_s"]), case["replay"])
        for case in summary["worst"]
    ]
    if rows:
        title = "The widest misses" if name == "miss_km" else "The largest navigation errors"
        heads = f"{_QUANTITIES[name].title}, km", "Δv, m/s", "Fly it again"
        yield Table(title, heads, rows, "nnc")


def _failures(summary: CampaignJson) -> Iterator[Table]:
    rows = [(f"{each['count']:,}", each["cause"], each["replay"]) for each in summary["failures"]]
    if rows:
        yield Table("", ("Flights", "The cause of the first", "Fly it again"), rows, "ntc")


def _interval(ends: list[float | None]) -> str:
    return NONE if None in ends else " to ".join(map(number, ends))
