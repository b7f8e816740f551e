"""What nbval does not check about the stored notebooks."""

from pathlib import Path

import nbformat
import pytest

BOOK = Path(__file__).parents[1] / "book"
CHAPTERS = sorted(BOOK.glob("[!.]*/*.ipynb"))
NOTEBOOKS = [BOOK / "index.ipynb", *CHAPTERS]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_every_cell_was_run_in_order_and_is_compared(path):
    cells = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    for cell in cells:
        assert "NBVAL" not in cell.source
        assert set(cell.metadata.get("tags", ())) <= {"hide-input", "hide-cell"}
        for output in cell.outputs:
            assert output.output_type != "error" and output.get("name") != "stderr"
            if "image/png" in output.get("data", {}):
                assert cell.metadata.mystnb.image.alt and cell.metadata.mystnb.figure.caption


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_a_chapter_opens_with_a_question_and_ends_with_checked_exercises(path):
    cells = nbformat.read(path, 4).cells
    assert cells[0].source.split("\n\n")[1].endswith("?**")
    start = next(n for n, cell in enumerate(cells) if "## Exercises" in cell.source)
    solutions = [cell for cell in cells[start:] if cell.cell_type == "code"]
    assert 2 <= len(solutions) <= 3
    assert all("assert" in cell.source and "hide-cell" in cell.metadata.tags for cell in solutions)


def test_the_notebooks_stay_small():
    assert sum(path.stat().st_size for path in NOTEBOOKS) < 6e6
