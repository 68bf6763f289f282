#!/usr/bin/env python3
"""Tests the page of `--html` in headless Chromium.

tools/check_explorer.py target/release/pyladder [--screenshot docs/explorer.png]
"""

import argparse
import html
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CHECKS = Path(__file__).with_suffix(".js")
MARKUP = """\
def f(x):  # </script><img src=x onerror="document.title = 'broken'">
    return x + "<img src=y>"
f.__code__ = f.__code__.replace(co_qualname="<img src=z>")
list(map(f, "ab" * 100))
"""
# The name of each suite in check_explorer.js, and the program whose page it checks.
PROGRAMS = {
    "ladder": [str(ROOT / "examples/scripts/ladder.py")],
    "slowSpots": [str(ROOT / "examples/scripts/slow_spots.py")],
    "large": ["--hot", "2", "-c", "import textwrap; textwrap.fill('some words ' * 99)"],
    "markup": ["-c", MARKUP],
    "empty": ["-c", "pass"],
}


def make_page(binary: str, suite: str, folder: Path) -> Path:
    page = folder / f"{suite}.html"
    subprocess.run([binary, "--html", str(page), *PROGRAMS[suite]], check=True, stdout=subprocess.DEVNULL)
    return page


def browse(page: Path, action: str) -> str:
    browser = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if browser is None:
        sys.exit("check_explorer.py needs Chromium on the PATH")
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-background-networking",
        "--host-resolver-rules=MAP * ~NOTFOUND",
        "--window-size=1600,900",
        f"--user-data-dir={page.parent / 'profile'}",
    ]
    if os.geteuid() == 0:
        flags.append("--no-sandbox")  # Chromium has no sandbox for root, as in a container.
    command = [browser, *flags, action, page.as_uri()]
    return subprocess.run(command, check=True, capture_output=True, text=True, timeout=300).stdout


def append_script(page: Path, call: str) -> None:
    with page.open("a", encoding="utf-8") as file:
        file.write(f"<script>{CHECKS.read_text(encoding='utf-8')}\n{call}</script>")


def failures_of(page: Path, suite: str) -> list[str]:
    append_script(page, f"runSuite({suite})")
    verdict = re.search(r'<pre id="verdict">(.*?)</pre>', browse(page, "--dump-dom"), re.DOTALL)
    if verdict is None:
        return ["the checks did not run"]
    failures: list[str] = json.loads(html.unescape(verdict[1]))
    return failures


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", help="the pyladder to test")
    parser.add_argument("--screenshot", type=Path, help="save a picture of the page instead")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        if options.screenshot:
            page = make_page(options.binary, "slowSpots", Path(scratch))
            append_script(page, "pose()")
            browse(page, f"--screenshot={options.screenshot.resolve()}")
            return 0
        status = 0
        for suite in PROGRAMS:
            failures = failures_of(make_page(options.binary, suite, Path(scratch)), suite)
            print(f"{suite}: {'; '.join(failures) or 'ok'}")
            status |= bool(failures)
        return status


if __name__ == "__main__":
    sys.exit(main())
