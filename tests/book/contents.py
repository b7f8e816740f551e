"""The book's notebooks and pages, for the tests that go through them."""

from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest
import yaml

ROOT = Path(__file__).parents[2]
BOOK = ROOT / "book"
CHAPTERS = sorted(BOOK.glob("[!.]*/*.ipynb"))
NOTEBOOKS = [BOOK / "index.ipynb", *CHAPTERS]
every_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)

TOC = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))
FRONT = TOC["root"]
PAGES = [FRONT, *(chapter["file"] for part in TOC["parts"] for chapter in part["chapters"])]


def local(url):
    return Path(url2pathname(urlsplit(url).path))
