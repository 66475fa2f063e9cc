"""A porkchop of the 2028 window to Mars, beside a loop over lamberthub's izzo2015.

python -m bench.porkchop [--points 500]

Our time includes reading the ephemeris; the loop is handed its states. Both are warm, on one core.
"""

import argparse
import sys

from tests.experiments.porkchop import ours, theirs

WANTED_RATIO = 5
AGREEMENT_KM_S = 1e-6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--points", type=int, default=500, help="along each side")
    points = parser.parse_args().points
    theirs(ours(2)[0])
    grid, our_s = ours(points)
    speeds, their_s = theirs(grid)
    worst = abs(speeds - [grid.v_inf_departure_km_s, grid.v_inf_arrival_km_s]).max()
    for name, seconds in ("midcourse", our_s), ("lamberthub izzo2015", their_s):
        print(f"{name:20} {seconds:8.3f} s {seconds / points**2 * 1e6:7.2f} µs a transfer")
    print(f"{points} × {points}: {their_s / our_s:.1f} times as fast; within {worst:.1e} km/s")
    if not (worst < AGREEMENT_KM_S and their_s >= WANTED_RATIO * our_s):
        sys.exit(f"wanted {WANTED_RATIO} times as fast, and within {AGREEMENT_KM_S:g} km/s")


if __name__ == "__main__":
    main()
