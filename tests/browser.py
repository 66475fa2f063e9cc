"""A real Chromium with its network off, for the tests and pictures of the reports.

    python -m tests.browser

finds one, or tries to install one, and says which. MIDCOURSE_BROWSER names one by its path.
"""

import contextlib
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from playwright.sync_api import Browser, Page, sync_playwright

LAPTOP, PHONE = (1280, 800), (390, 844)
MISSING = (
    "no Chromium was found; install one (apt-get install chromium, or playwright install chromium)"
    " or give its path in MIDCOURSE_BROWSER"
)

_NAMES = (
    *("chromium", "chromium-browser", "google-chrome", "chrome", "msedge"),
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
)
_FLAGS = "--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND"
_PATIENCE_MS = 120_000


class Visit(NamedTuple):
    page: Page
    problems: list[str]
    """Each error or warning, dialogue, and request for anything but the file."""


def find() -> str | None:
    if named := os.environ.get("MIDCOURSE_BROWSER"):
        return shutil.which(named)
    if found := next(filter(None, map(shutil.which, _NAMES)), None):
        return found
    with sync_playwright() as playwright:
        return shutil.which(playwright.chromium.executable_path)


@contextlib.contextmanager
def launched(executable: str) -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable, args=_FLAGS)


@contextlib.contextmanager
def visit(browser: Browser, path: Path, size: tuple[int, int] = LAPTOP) -> Iterator[Visit]:
    """Open a report, and wait until all its charts are drawn."""
    address, phone, problems = path.resolve().as_uri(), size == PHONE, []
    viewport = {"width": size[0], "height": size[1]}
    with browser.new_context(
        viewport=viewport, is_mobile=phone, has_touch=phone, offline=True
    ) as context:
        page = context.new_page()
        page.set_default_timeout(_PATIENCE_MS)
        page.on("console", lambda m: m.type in ("error", "warning") and problems.append(m.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("request", lambda asked: asked.url != address and problems.append(asked.url))
        page.on("dialog", lambda dialog: (problems.append(dialog.message), dialog.dismiss()))
        page.goto(address)
        page.wait_for_selector("body[data-drawn]", state="attached")
        yield Visit(page, problems)


def _install() -> None:
    if shutil.which("apt-get") and os.geteuid() == 0:
        commands = [["apt-get", "update", "-qq"], ["apt-get", "install", "-qq", "chromium"]]
    else:
        commands = [[sys.executable, "-m", "playwright", "install", "chromium"]]
    for command in commands:
        print(*command, flush=True)
        subprocess.run(command, env=os.environ | {"DEBIAN_FRONTEND": "noninteractive"}, check=False)


def main() -> None:
    if not find() and not os.environ.get("MIDCOURSE_BROWSER"):
        _install()
    if found := find():
        print(f"The reports are tested in {found}")
    elif os.environ.get("CI"):
        sys.exit(f"The reports cannot be tested: {MISSING}")
    else:
        print(f"The tests of reports in a browser will be skipped: {MISSING}", file=sys.stderr)


if __name__ == "__main__":
    main()
