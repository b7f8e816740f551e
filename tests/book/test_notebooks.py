"""What nbval does not check about the stored notebooks."""

import subprocess
import sys
from itertools import pairwise

import nbformat
import pytest
from contents import BOOK, CHAPTERS, NOTEBOOKS, every_notebook

PROBLEMS = BOOK / "paper" / "problems.ipynb"


@every_notebook
def test_every_cell_was_run_in_order_and_is_compared(path):
    cells = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    for cell in cells:
        assert "NBVAL" not in cell.source
        assert set(cell.metadata.get("tags", ())) <= {"hide-input", "remove-input", "remove-cell"}
        for output in cell.outputs:
            assert output.output_type != "error" and output.get("name") != "stderr"


@every_notebook
def test_a_figure_has_alt_text_and_a_caption_that_jupyterlab_shows(path):
    for cell, following in pairwise(nbformat.read(path, 4).cells):
        drawn = any("image/png" in output.get("data", {}) for output in cell.get("outputs", ()))
        assert drawn == following.source.startswith("**Figure.** ")
        if drawn:
            assert cell.metadata.mystnb.image.alt


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_a_chapter_opens_with_a_question_and_ends_with_checked_exercises(path):
    cells = nbformat.read(path, 4).cells
    assert cells[0].source.split("\n\n")[1].endswith("?**")
    headings = [n for n, cell in enumerate(cells) if cell.source == "#### Solution"]
    assert len(headings) >= 2
    for n in headings:
        assert ("### Problem" if path == PROBLEMS else "### Exercise") in cells[n - 1].source
        assert cells[n].metadata["jp-MarkdownHeadingCollapsed"]
        assert cells[n + 2].cell_type == "code" and "assert" in cells[n + 2].source
    assert cells[-1].source.startswith("## Where to read on")


@every_notebook
def test_a_notebooks_folder_keeps_out_a_readers_matplotlibrc(path):
    assert (path.parent / "matplotlibrc").read_bytes() == (BOOK / "matplotlibrc").read_bytes()


def problems():
    """Each problem's statement, and the code of its solution."""
    found = []
    for cell in nbformat.read(PROBLEMS, 4).cells:
        if "### Problem" in cell.source:
            found.append((cell.source, []))
        elif cell.cell_type == "code":
            found[-1][1].append(cell.source)
    assert found
    return found


def test_a_problem_names_its_chapters_and_has_steps_and_a_check():
    for statement, _ in problems():
        for part in ("You need", ".ipynb)", "**(a)**", "**(b)**", "**Check.**"):
            assert part in " ".join(statement.split())


def test_a_solution_uses_no_name_from_another_problem():
    undefined_names = [sys.executable, "-m", "ruff", "check", "--isolated", "--select=F821", "-"]
    for _, code in problems():
        ruff = subprocess.run(undefined_names, input="\n".join(code).encode(), capture_output=True)
        assert ruff.returncode == 0, ruff.stdout.decode()


def test_the_notebooks_stay_small():
    assert sum(path.stat().st_size for path in NOTEBOOKS) < 8e6
