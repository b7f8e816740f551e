"""Find the browser that prints the book and runs its tests. As a command, print its path."""

import os
import shutil
import sys
from pathlib import Path

from playwright.sync_api import Playwright, sync_playwright

SETTING = "RAMPSIM_CHROMIUM"
NAMES = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "C:/Program Files/Google/Chrome/Application/chrome.exe",
)
ADVICE = f"""Chromium was not found. Install it, or Google Chrome:
  Debian:         sudo apt-get install chromium
  anywhere else:  {sys.executable} -m playwright install --with-deps chromium
Ubuntu's own package is a snap, which is passed over because it cannot read every folder.
To choose a browser yourself, set {SETTING} to its path."""


def find_chromium(playwright: Playwright) -> str:
    """The browser in the setting, else the system's, else Playwright's own."""
    if chosen := os.environ.get(SETTING):
        if found := shutil.which(chosen):
            return found
        raise FileNotFoundError(f"{SETTING} is {chosen!r}, which is not a program.")
    for name in (*NAMES, playwright.chromium.executable_path):
        if (found := shutil.which(name)) and not _is_snap(Path(found)):
            return found
    raise FileNotFoundError(ADVICE)


def _is_snap(program: Path) -> bool:
    """A link to snap, or Ubuntu's script that starts the snap and is there even without it."""
    with program.open("rb") as file:
        start = file.read(4096)
    return program.resolve().name == "snap" or (start[:2] == b"#!" and b"/snap/bin/" in start)


if __name__ == "__main__":
    with sync_playwright() as driver:
        try:
            print(find_chromium(driver))
        except FileNotFoundError as error:
            raise SystemExit(error) from None
