"""The printed book is whole, and leads nowhere but to itself and the web."""

import os
import re
import subprocess
import sys
from types import SimpleNamespace

import chromium
import print_book
import pytest
from contents import PAGES
from pypdf import PdfReader


@pytest.fixture(scope="module")
def page(browser, site):
    page = browser.new_page(offline=True)
    print_book.lay_out(page, site)
    yield page
    page.close()


@pytest.fixture(scope="module")
def pdf(page, tmp_path_factory):
    (path := tmp_path_factory.mktemp("pdf") / "book.pdf").write_bytes(
        print_book.print_numbered(page)
    )
    return PdfReader(path)


def test_maths_pictures_and_solutions_are_shown_and_drawing_code_is_not(page):
    assert page.locator(".math mjx-container").count() == page.locator(".math").count() > 100
    assert page.locator("mjx-merror, details:not([open]), input, button").count() == 0
    assert page.locator("details.solution").count() > 20
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    explorers = page.locator(".rampsim-explorer").all()
    assert explorers and all(
        e.locator("img:not(.cars-key img)").first.bounding_box()["height"] > 20 for e in explorers
    )
    assert "Show the drawing code" not in page.content()


def test_nothing_crosses_the_margins(page):
    wide = page.eval_on_selector_all(
        "article :is(p, pre, code, table, img, dt, a, mjx-math)",
        """(all, width) => all.filter(e => e.getBoundingClientRect().right > width + 1)
            .map(e => e.outerHTML.slice(0, 200))""",
        print_book.TEXT_WIDTH_PX,
    )
    assert wide == []


def test_the_contents_and_the_bookmarks_lead_to_each_chapter(page, pdf):
    def squeezed(text):
        return re.sub(r"\s", "", text.replace("ﬁ", "fi").replace("ﬀ", "ff").replace("ﬂ", "fl"))

    contents = squeezed(pdf.pages[1].extract_text())
    marks = {squeezed(mark.title): mark for mark in pdf.outline if not isinstance(mark, list)}
    titles = page.locator("article h1").all_text_contents()
    assert len(titles) == len(PAGES)
    for title in map(squeezed, titles):
        number = pdf.get_destination_page_number(marks[title])
        assert f"{title}{number + 1}" in contents
        assert title in squeezed(pdf.pages[number].extract_text())


def test_every_link_leads_into_the_book_or_to_the_web(page, pdf, site):
    inner = page.eval_on_selector_all("a[href^='#']", "all => all.map(a => a.hash.slice(1))")
    assert len(inner) > 100 and "book.reference.bibliography.salehi-2017" in inner
    assert {f"/{name}" for name in inner} <= set(pdf.named_destinations)
    links = [note.get_object() for sheet in pdf.pages for note in sheet.get("/Annots", ())]
    assert all(link["/A"]["/URI"].startswith("http") for link in links if "/A" in link)
    everything = pdf.stream.getvalue() + page.inner_text("body").encode()
    for trace in ("file:/", site, print_book.ROOT):
        assert str(trace).encode() not in everything


@pytest.mark.skipif(sys.platform == "win32", reason="its programs are shell scripts")
def test_a_snap_is_passed_over_and_with_no_browser_there_is_advice(tmp_path, monkeypatch):
    def install(name, script):
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}")
        (tmp_path / name).chmod(0o755)
        return str(tmp_path / name)

    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv(chromium.SETTING, raising=False)
    monkeypatch.setattr(chromium, "NAMES", chromium.NAMES[:3])
    playwright = SimpleNamespace(chromium=SimpleNamespace(executable_path=str(tmp_path / "own")))
    snap = install("chromium-browser", 'exec /snap/bin/chromium "$@"')
    with pytest.raises(FileNotFoundError, match="apt-get install chromium"):
        chromium.find_chromium(playwright)
    for name in ("own", "google-chrome", "chromium"):  # each is preferred to the one before
        assert install(name, "") == chromium.find_chromium(playwright)
    monkeypatch.setenv(chromium.SETTING, snap)
    assert chromium.find_chromium(playwright) == snap


def test_the_command_explains_a_missing_browser(tmp_path):
    command = [sys.executable, print_book.__file__, tmp_path, tmp_path / "book.pdf"]
    wrong = os.environ | {chromium.SETTING: str(tmp_path / "none")}
    done = subprocess.run(command, env=wrong, capture_output=True, text=True)
    assert done.returncode == 1
    assert "not a program" in done.stderr and "Traceback" not in done.stderr
