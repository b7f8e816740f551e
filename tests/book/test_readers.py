"""A reader's own settings change nothing, and a changed input stops all but the reader.

Each test runs one small chapter, in a book with the project's real configuration.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from secrets import token_hex
from socket import create_server

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from playwright.sync_api import expect

from rampsim_book.checks import OTHER_INPUTS, STRICT

ROOT = Path(__file__).parents[2]
CONFIGURATION = ("_config.yml", "book/conftest.py", "book/matplotlibrc")
FOR_THE_ARCHIVE = ("pyproject.toml", "README.md", "rampsim/version.py")
CHAPTER = "book/index.ipynb"
COMMANDS = {
    "nbval": ["-m", "pytest", "--nbval", "--nbval-current-env", CHAPTER],
    "build": ["-c", "from jupyter_book.cli.main import main; main()", "build", "."],
    "refresh": [ROOT / "scripts/refresh_notebooks.py", CHAPTER],
}
PERSONAL_MATPLOTLIBRC = """
font.family: No Such Font
font.size: 22
figure.dpi: 40
savefig.bbox: tight
backend: TkAgg
text.usetex: True
"""
EDITORS_KERNEL = {"name": "conda-env-mine-py", "display_name": "Mine", "language": "python"}

DRAWING = """from rampsim import plots
figure, axes = plots.figure()
label = axes.set_xlabel("time (min)")
png, shown = figure._repr_png_()
print(shown["width"], "px;", label.get_fontname(), label.get_fontsize(), label.get_usetex())"""
DRAWN = "720 px; DejaVu Sans 10.0 False"
# The messages are in pieces, so that only a failure spells them, and no listing of the cell.
CHECKS = """from rampsim_book.checks import as_in_the_text
with as_in_the_text():
    assert inflow / 6 == 1000, "the text says " + str(1000)
assert inflow >= 0, "a flow is " + "negative"
"""
END = "print('The end')"


@pytest.fixture
def book(tmp_path):
    for name in ("book/_ext", "book/_static"):
        shutil.copytree(ROOT / name, tmp_path / name)
    (tmp_path / "rampsim").mkdir()
    for name in (*CONFIGURATION, *FOR_THE_ARCHIVE):
        shutil.copy(ROOT / name, tmp_path / name)
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: book/index\n", encoding="utf-8")
    return tmp_path


@pytest.fixture
def personal(tmp_path_factory):
    """A reader's environment."""
    folder = tmp_path_factory.mktemp("home")
    (folder / "matplotlibrc").write_text(PERSONAL_MATPLOTLIBRC, encoding="utf-8")
    own = {"MATPLOTLIBRC": str(folder)}
    for name in ("JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR", "JUPYTERLAB_WORKSPACES_DIR"):
        own[name] = str(folder / name)
    return {name: value for name, value in os.environ.items() if name != STRICT} | own


def write_chapter(book, inflow, stored=True):
    def cell(source, printed="", **metadata):
        outputs = [new_output("stream", text=f"{printed}\n")] if printed and stored else []
        return new_code_cell(source, outputs=outputs, execution_count=1, metadata=metadata)

    cells = [
        new_markdown_cell("# A chapter"),
        cell(f"inflow = {inflow}"),
        cell(DRAWING, DRAWN),
        cell(CHECKS, tags=["remove-cell"]),
        cell(END, "The end"),
    ]
    notebook = new_notebook(cells=cells, metadata={"kernelspec": EDITORS_KERNEL})
    nbformat.write(notebook, book / CHAPTER)


def run(arguments, folder, environment):
    return subprocess.run(
        [sys.executable, *arguments],
        cwd=folder,
        env=environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    )


def test_nbval_passes_with_a_readers_settings(book, personal):
    write_chapter(book, 6000)
    done = run(COMMANDS["nbval"], book, personal)
    assert done.returncode == 0 and "4 passed" in done.stdout, done.stdout


def test_the_build_is_the_same_with_a_readers_settings(book, personal):
    write_chapter(book, 6000)
    done = run([*COMMANDS["build"], "--warningiserror"], book, personal)
    assert done.returncode == 0, done.stdout
    page = (book / "_build/html/book/index.html").read_text(encoding="utf-8")
    assert DRAWN in page and "findfont" not in page


def test_a_refresh_stores_none_of_a_readers_settings(book, personal):
    write_chapter(book, 6000)
    before = nbformat.read(book / CHAPTER, 4)
    done = run(COMMANDS["refresh"], book, personal)
    assert done.returncode == 0, done.stdout
    after = nbformat.read(book / CHAPTER, 4)
    assert [c.get("outputs") for c in after.cells] == [c.get("outputs") for c in before.cells]
    assert after.metadata.kernelspec.name == "python3"


def test_a_users_own_plots_keep_their_settings(tmp_path, personal):
    code = "from rampsim import plots; print(plots.figure()[1].set_xlabel('x').get_fontsize())"
    assert run(["-c", code], tmp_path, personal).stdout.split() == ["22.0"]


@pytest.mark.parametrize("command", COMMANDS)
def test_a_number_that_differs_from_the_text_fails(command, book, personal):
    write_chapter(book, 5000)
    done = run(COMMANDS[command], book, personal)
    assert done.returncode != 0 and "the text says 1000" in done.stdout, done.stdout


@pytest.fixture
def run_in_jupyterlab(browser, book, personal):
    """Open the chapter as `make lab` does, choose Run All Cells, and return the outputs."""
    with create_server(("127.0.0.1", 0)) as free:
        port, token = free.getsockname()[1], token_hex()
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root"]
    command += ["--ip=127.0.0.1", f"--port={port}", f"--IdentityProvider.token={token}"]
    # The server is to ask the network for nothing.
    command += ["--LabApp.news_url=None", "--LabApp.extension_manager=readonly"]
    command += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    address = f"http://127.0.0.1:{port}"
    page = browser.new_page(viewport={"width": 1200, "height": 2000})

    def run_all():
        page.goto(f"{address}/lab/tree/{CHAPTER}?token={token}", timeout=120_000)
        page.get_by_role("button", name="Select Kernel").click(timeout=120_000)  # the one offered
        expect(page.get_by_text(re.compile(r"\| Idle"))).to_be_visible(timeout=120_000)
        page.get_by_role("menuitem", name="Run").click()
        page.get_by_text("Run All Cells", exact=True).click()
        return page.locator(".jp-CodeCell .jp-OutputArea")

    options = {"cwd": book, "env": personal, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, **options) as server:
        try:
            assert any(b"is running at" in line for line in server.stderr)
            yield run_all
            page.request.post(f"{address}/api/shutdown?token={token}")  # which ends its kernel
            server.communicate(timeout=120)
        finally:
            page.close()
            server.kill()


def test_a_reader_who_changes_an_input_is_told_and_reaches_the_end(book, run_in_jupyterlab):
    write_chapter(book, 5000, stored=False)
    outputs = run_in_jupyterlab()
    expect(outputs).to_have_text(["", DRAWN, OTHER_INPUTS, "The end"], timeout=120_000)


def test_a_check_for_any_input_stops_a_reader_too(tmp_path, personal):
    done = run(["-c", f"inflow = -1\n{CHECKS}"], tmp_path, personal)
    assert done.returncode != 0 and OTHER_INPUTS in done.stdout
    assert "AssertionError: a flow is negative" in done.stdout
