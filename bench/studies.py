"""The studies of docs/studies.md with their plots, and the cost of profiling.

    python -m bench.studies words bits speed --cases 10 --jobs 2 --images docs/images
    python -m bench.studies profiling

Flights are kept in --out, so a second run resumes, or only draws again.
"""

import argparse
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import sim
from sim import studies
from sim.campaign import sweep

Point = Mapping[str, Any]

WORD_BITS = 15, 16, 20, 24, 32
KEEP_BITS = {
    "square-root": (16, 17, 18, 19, 20, 21, 22, 42),
    "conventional": (31, 32, 33, 34, 35, 36, 42),
}
CYCLE_TIMES_US = 11.71875, 20, 30, 100, 300, 500, 1000, 3000
CLIFF_FACTOR = 1.25
"""The cliff is where a flight fails, or the RMS miss is this much above that with all the bits."""
FINE_SEXTANT = {"sextant.quantum_rad": 2.0**-26}
"""A 64th of the usual quantum, to show what is left beneath that."""
_KEEP_BITS_KEY = "formats.covariance.keep_bits"


def cliff(points: Sequence[Point]) -> int | None:
    """The fewest bits that are good, as all more are. Points are in rising order of bits."""
    limit_km, fewest = CLIFF_FACTOR * points[-1]["miss_km"]["rms"], None
    for point in reversed(points):
        if point["failed"] or point["miss_km"]["rms"] > limit_km:
            break
        fewest = point["value"]
    return fewest


class Studies:
    def __init__(self, cases: int, jobs: int, out: Path, images: Path | None) -> None:
        self._cases, self._jobs, self._out, self._images = cases, jobs, out, images

    def words(self) -> None:
        def gap_km(point: Point) -> Any:
            return point["float_gap_km"]["rms"]

        key = "computer.word_bits"
        usual = self._sweep("words", key, WORD_BITS, against_float=True)
        _print("word bits", usual, gap_km=gap_km)
        fine = self._sweep("fine", key, WORD_BITS, FINE_SEXTANT, against_float=True)
        _print("fine sextant", fine, gap_km=gap_km)
        if self._images:
            figure, (axes,) = _figure(1, "word length, bits")
            _line(axes, usual, _miss_km, "miss")
            _line(axes, usual, gap_km, "difference from the float engine")
            _line(axes, fine, gap_km, "the same, with a sextant 64 times finer")
            axes.set(yscale="log", ylabel="RMS at arrival, km", xticks=WORD_BITS)
            axes.legend(frameon=False, loc=(0.4, 0.55))
            _save(figure, self._images / "word-length.svg")

    def bits(self) -> None:
        found = {}
        for update, bits in KEEP_BITS.items():
            settings = {"filter.update": update, "formats.covariance.words": 3}
            found[update] = points = self._sweep(update, _KEEP_BITS_KEY, bits, settings)
            _print(update, points, alarms=lambda it: it["computer"]["alarms"])
        root, conventional = cliffs = [cliff(points) for points in found.values()]
        print(f"The square root needs {root} bits, and the conventional update {conventional}.")
        if root and conventional:
            print(f"The square root saves {conventional - root} bits.")
        if self._images:
            figure, (axes,) = _figure(1, "bits kept of the covariance, or of its square root")
            for (update, points), edge in zip(found.items(), cliffs, strict=True):
                colour = _line(axes, points, _miss_km, f"{update}: needs {edge}")
                axes.axvline(edge or 0, color=colour, linestyle=":")
            axes.set(yscale="log", ylabel="RMS miss, km")
            axes.legend(frameon=False)
            _save(figure, self._images / "covariance-bits.svg")

    def speed(self) -> None:
        def late(point: Point) -> float:
            return float(point["computer"]["deadline_misses"] / point["cases"])

        points = self._sweep("speed", "computer.cycle_time_us", CYCLE_TIMES_US)
        _print("cycle µs", points, late=late, first_late=lambda it: it["first_late"])
        if self._images:
            figure, (upper, lower) = _figure(2, "cycle time, µs")
            _line(upper, points, late, "")
            _line(lower, points, _miss_km, "")
            upper.set(ylabel="missed deadlines\nin a flight")
            lower.set(xscale="log", yscale="log", ylabel="RMS miss, km")
            _save(figure, self._images / "cycle-time.svg")

    def profiling(self) -> None:
        for standby in True, False:
            scenario = sim.load_scenario("moon", {"program.standby": standby})
            ways: tuple[Callable[[Any], object], ...] = (
                sim.fly,
                lambda it: studies.timing(it).to_json(),
                lambda it: studies.timing(it, out=self._out / "timing", force=True),
            )
            rounds = [[_seconds(way, scenario) for way in ways] for _ in range(3 if standby else 1)]
            plain_s, *others_s = map(min, zip(*rounds, strict=True))
            costs = "timing {:.2f} ×, with the exports {:.2f} ×".format(
                *(each_s / plain_s for each_s in others_s)
            )
            print(f"standby {standby}: a flight takes {plain_s:.2f} s; {costs}", flush=True)

    def _sweep(
        self,
        name: str,
        key: str,
        values: Sequence[float],
        settings: Mapping[str, Any] | None = None,
        *,
        against_float: bool = False,
    ) -> list[Point]:
        flown = sweep(
            "moon",
            {key: values},
            self._cases,
            settings=settings,
            jobs=self._jobs,
            out=self._out / name,
            against_float=against_float,
        )
        return list(flown.to_json()["points"])


def _seconds(work: Callable[[Any], object], scenario: object) -> float:
    started = time.process_time()
    work(scenario)
    return time.process_time() - started


def _miss_km(point: Point) -> Any:
    return point["miss_km"]["rms"]


def _print(key: str, points: Sequence[Point], **more: Callable[[Point], Any]) -> None:
    rows = [[key, "failed", "miss_km", "knowledge_km", *more]]
    for it in points:
        usual = it["value"], it["failed"], _miss_km(it), it["knowledge_km"]["rms"]
        rows.append([*usual, *(column(it) for column in more.values())])
    for row in rows:
        print(*(f"{f'{it:.4g}' if isinstance(it, float) else it!s:>13}" for it in row), flush=True)


def _figure(rows: int, label: str) -> tuple[Any, Any]:
    from matplotlib.figure import Figure

    figure = Figure((6.4, 2.2 + 1.1 * rows), layout="constrained")
    panels = figure.subplots(rows, sharex=True, squeeze=False)[:, 0]
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(alpha=0.25)
    panels[-1].set_xlabel(label)
    return figure, panels


def _line(axes: Any, points: Sequence[Point], value: Callable[[Point], Any], label: str) -> Any:
    """A ring marks a point at which flights failed."""
    drawn = [it for it in points if value(it) is not None]
    (line,) = axes.plot([it["value"] for it in drawn], list(map(value, drawn)), "o-", label=label)
    for point in drawn:
        if point["failed"]:
            axes.plot(point["value"], value(point), "o", markersize=12, mfc="none", c="crimson")
    return line.get_color()


def _save(figure: Any, path: Path) -> None:
    import matplotlib

    path.parent.mkdir(parents=True, exist_ok=True)
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "midcourse"}):
        figure.savefig(path, metadata={"Date": None})


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("studies", nargs="+", choices=["words", "bits", "speed", "profiling"])
    parser.add_argument("--cases", type=int, default=10, help="seeds at each point")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--out", type=Path, default=Path("out/studies"))
    parser.add_argument("--images", type=Path, help="a folder for the plots")
    options = parser.parse_args()
    work = Studies(options.cases, options.jobs, options.out, options.images)
    for name in options.studies:
        getattr(work, name)()


if __name__ == "__main__":
    main()
