"""The picture of a report that the README shows.

python -m bench.report [FILE.png]
"""

import argparse
import sys
import tempfile
from pathlib import Path

import sim
from sim.report import write_report
from tests import browser

PICTURE = Path(__file__).parents[1] / "docs" / "images" / "report.png"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("picture", nargs="?", type=Path, default=PICTURE)
    picture = parser.parse_args().picture
    found = browser.find() or sys.exit(browser.MISSING)
    with tempfile.TemporaryDirectory() as folder, browser.launched(found) as chromium:
        sim.fly("moon", out=folder).check()
        with browser.visit(chromium, write_report(folder)) as (page, _):
            last = page.locator(".card", has_text="Error in position").bounding_box()
            top = {"x": 0, "y": 0, "width": browser.LAPTOP[0]}
            top["height"] = last["y"] + last["height"] + 12
            page.screenshot(path=picture, clip=top, full_page=True)
    print(f"{picture}: {picture.stat().st_size / 1000:,.0f} kB")


if __name__ == "__main__":
    main()
