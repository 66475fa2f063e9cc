"""A campaign or a sweep told in a few lines, from its JSON."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from sim.campaign.plan import typed

Summary = Mapping[str, Any]

_LABEL_WIDTH = 10
_ROWS = {
    "miss_km": "miss, km",
    "knowledge_km": "knowledge, km",
    "sigma_km": "onboard σ, km",
    "delta_v_m_s": "Δv, m/s",
    "float_gap_km": "from float, km",
}
_VERDICTS = {
    "honest": "its σ is honest, as far as these cases can tell",
    "overconfident": "OVERCONFIDENT: its errors are larger than its σ",
    "cautious": "cautious: its errors are smaller than its σ",
}


def campaign_account(summary: Summary) -> str:
    bits = summary["word_bits"]
    computer = f"the {bits}-bit computer" if summary["engine"] == "cycle" else "the float engine"
    lines = [f"{summary['scenario']}, {seeds(summary)}, on {computer}", ""]
    if summary["arrived"]:
        lines += [*_aligned(list(_spreads(summary))), ""]
    worst = summary["worst"][:3]
    parts = {
        "Cases": _cases(summary),
        "Burns": _burns(summary["burns_m_s"]),
        "Filter": _filter(summary["honesty"]),
        "Computer": _computer(summary),
        "Worst": (f"{_number(case['miss_km'])} km: {case['replay']}" for case in worst),
        "Failures": _failures(summary),
    }
    for label, part in parts.items():
        lines += [f"{'' if at else label:{_LABEL_WIDTH}}{line}" for at, line in enumerate(part)]
    return "\n".join(lines)


def sweep_account(summary: Summary) -> str:
    points = summary["points"]
    columns: dict[str, list[Any]] = {
        key: [typed(point["settings"][key]) for point in points] for key in summary["vary"]
    }
    columns["failed"] = [point["failed"] for point in points]
    for name in "miss_km", "knowledge_km", "delta_v_m_s", "float_gap_km":
        columns[_ROWS[name]] = [point.get(name, {}).get("rms") for point in points]
    columns["filter"] = [point["honesty"]["verdict"] for point in points]
    if summary["engine"] == "cycle":
        for name in "cycles_executed", "fixed_words", "erasable_words":
            columns[name.partition("_")[0]] = [point["computer"][name] for point in points]
    shown = {head: cells for head, cells in columns.items() if any(c is not None for c in cells)}
    rows = [list(map(_number, row)) for row in zip(*shown.values(), strict=True)]
    title = f"{summary['scenario']}, {seeds(summary)} at each point; RMS of those that arrived"
    lines = [title, "", *_aligned([list(shown), *rows])]
    notes = [f"{_where(point)}: {note}" for point in points for note in _troubles(point)]
    return "\n".join([*lines, "", *notes] if notes else lines)


def seeds(summary: Summary) -> str:
    first, cases = summary["seed"], summary["cases"]
    return f"seed {first}" if cases == 1 else f"seeds {first} to {first + cases - 1}"


def _spreads(summary: Summary) -> Iterator[list[str]]:
    yield ["", "RMS", "95 % interval", "mean", "median", "99 %", "most"]
    for name, label in _ROWS.items():
        if (found := summary.get(name)) and found["count"]:
            rest = (_number(found[key]) for key in ("mean", "median", "p99", "max"))
            yield [label, _number(found["rms"]), _interval(found["ci95"]["rms"]), *rest]


def _cases(summary: Summary) -> Iterator[str]:
    low, high = summary["failed_share_ci95"]
    yield (
        f"{summary['arrived']:,} of {summary['cases']:,} arrived; {summary['failed']:,} failed"
        f" (the chance of that is {100 * low:.2g} to {100 * high:.3g} %)"
    )
    if summary["unmet"]:
        yield f"{summary['unmet']:,} fell short of the scenario's [expect]"


def _burns(sizes_m_s: Sequence[float | None]) -> Iterator[str]:
    if any(sizes_m_s):
        yield f"{', '.join(map(_number, sizes_m_s))} m/s RMS"


def _filter(honesty: Summary) -> Iterator[str]:
    if honesty["verdict"]:
        yield _VERDICTS[honesty["verdict"]]
    for key, what in ("arrival", "errors at arrival"), ("residuals", "residuals"):
        if test := honesty[key]:
            yield f"{what} are {test['ratio']:.2f} σ RMS ({_interval(test['ci99'])} at 99 %)"


def _computer(summary: Summary) -> Iterator[str]:
    computer = summary["computer"]
    if summary["engine"] == "cycle" and computer["cycles_executed"]:
        yield (
            f"{computer['cycles_executed']:,.0f} cycles a flight; {computer['fixed_words']:,} fixed"
            f" and {computer['erasable_words']:,} erasable words"
        )
    yield from _mishaps(summary)


def _mishaps(summary: Summary) -> Iterator[str]:
    kinds = {
        "overflows": "overflows",
        "restarts": "restarts",
        "deadline_misses": "missed deadlines",
    }
    computer = summary["computer"]
    if counts := [f"{words} {computer[key]:,}" for key, words in kinds.items() if computer[key]]:
        first = f" ({summary['first_late']} was late first)" if summary["first_late"] else ""
        yield ", ".join(counts) + first


def _failures(summary: Summary) -> Iterator[str]:
    for failure in summary["failures"]:
        yield f"{failure['count']:,} × {failure['cause']}"
        yield f"  {failure['replay']}"


def _troubles(point: Summary) -> Iterator[str]:
    if point["cause"]:
        yield f"{point['failed']:,} failed: {point['cause']}"
    if point["unmet"]:
        yield f"{point['unmet']:,} fell short of the scenario's [expect]"
    yield from _mishaps(point)


def _where(point: Summary) -> str:
    return " ".join(f"{key}={typed(value)}" for key, value in point["settings"].items())


def _interval(ends: Sequence[float | None]) -> str:
    return "-" if None in ends else " to ".join(map(_number, ends))


def _number(value: float | str | None) -> str:
    if value is None or isinstance(value, str):
        return value or "-"
    if isinstance(value, int) or abs(value) >= 1000:
        return f"{value:,.0f}"
    return f"{value:.2f}" if abs(value) >= 0.1 or not value else f"{value:.2g}"


def _aligned(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for first, *rest in rows:
        cells = (cell.rjust(width) for cell, width in zip(rest, widths[1:], strict=True))
        yield "  ".join([first.ljust(widths[0]), *cells])
