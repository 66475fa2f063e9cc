"""Cowell, Encke and the variation of parameters on the way to the Moon.

python -m bench.perturbations
"""

import argparse

from sim.astro.perturbations import METHODS
from tests.experiments.perturbations import compare


def main() -> None:
    argparse.ArgumentParser(description=__doc__.partition("\n")[0]).parse_args()
    print(f"{'tolerance':10}" + "".join(f"{method:>24}" for method in METHODS))
    for tolerance in 1e-7, 1e-9, 1e-11:
        cells = (f"{count} calls, {error:.2g} m" for count, error in compare(tolerance).values())
        print(f"{tolerance:<10g}" + "".join(f"{cell:>24}" for cell in cells))


if __name__ == "__main__":
    main()
