"""Run a chapter as a reader does who has changed some of its code."""

import os

import nbformat
from contents import BOOK
from nbclient import NotebookClient

from rampsim_book.checks import STRICT


def run_edited(chapter, edits, then=""):
    """Replace each key of `edits` by its value, add the cell `then`, and run all. Errors raise."""
    path = BOOK / f"{chapter}.ipynb"
    notebook = nbformat.read(path, 4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    for old, new in edits.items():
        assert any(old in cell.source for cell in cells), f"{chapter} has no {old!r}"
        for cell in cells:
            cell.source = cell.source.replace(old, new)
    notebook.cells = [*cells, nbformat.v4.new_code_cell(then)]
    as_a_reader = {name: value for name, value in os.environ.items() if name != STRICT}
    client = NotebookClient(notebook, resources={"metadata": {"path": path.parent}})
    return client.execute(env=as_a_reader)


def shown(notebook, code):
    """The text that is shown by the first cell that holds this code."""
    cell = next(cell for cell in notebook.cells if code in cell.source)
    return "".join(out.get("text") or out.data.get("text/plain", "") for out in cell.outputs)
