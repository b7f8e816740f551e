"""The rendered book, and headless Chromium with the network refused."""

import os
import subprocess
import sys
import time
from pathlib import Path

import pytest
import yaml
from chromium import find_chromium
from contents import ROOT
from playwright.sync_api import sync_playwright


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        try:
            chromium = find_chromium(playwright)
        except FileNotFoundError as error:
            stop = pytest.fail if os.environ.get("RAMPSIM_REQUIRE_BROWSER") else pytest.skip
            stop(str(error))
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    """The build named by RAMPSIM_BOOK, or a quick one from the outputs that nbval checks."""
    if built := os.environ.get("RAMPSIM_BOOK"):
        return Path(built).resolve()
    run = tmp_path_factory.getbasetemp()
    folder = (run.parent if "PYTEST_XDIST_WORKER" in os.environ else run) / "site"
    try:
        folder.mkdir()
    except FileExistsError:  # another file's tests have begun the build, perhaps in another worker
        deadline = time.monotonic() + 900
        while not (folder / "ended").exists() and time.monotonic() < deadline:
            time.sleep(0.2)
        assert (folder / "built").exists(), "The book's build failed in an earlier test."
    else:
        try:
            build_without_executing(folder)
            (folder / "built").touch()
        finally:
            (folder / "ended").touch()
    return folder / "_build" / "html"


def build_without_executing(folder):
    config = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))
    config["execute"]["execute_notebooks"] = "off"
    config["sphinx"]["local_extensions"]["chapter_markup"] = str(ROOT / "book/_ext")
    (folder / "config.yml").write_text(yaml.safe_dump(config))
    command = [
        sys.executable,
        "-c",
        "from jupyter_book.cli.main import main; main()",
        "build",
        ROOT,
    ]
    subprocess.run(
        [*command, "-W", "--config", folder / "config.yml", "--path-output", folder], check=True
    )


@pytest.fixture
def visit(browser, site):
    """Open a page at a phone's width. Afterwards, nothing may have left or failed to load."""
    contexts, faults = [], []

    def open_page(name, width=375, platform=None, **options):
        contexts.append(
            browser.new_context(viewport={"width": width, "height": 800}, offline=True, **options)
        )
        page = contexts[-1].new_page()
        if platform:
            page.add_init_script(f"navigator.__defineGetter__('platform', () => {platform!r})")
        page.on("request", lambda r: r.url.startswith(("file:", "data:")) or faults.append(r.url))
        if options.get("java_script_enabled", True):  # otherwise every script counts as failed
            page.on("requestfailed", lambda request: faults.append(request.url))
        page.on("pageerror", lambda error: faults.append(error.message))
        page.goto((site / f"{name}.html").as_uri())
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []
