"""A reader who has only the site can save each page's source, and the whole project."""

import re
import subprocess
import tarfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest
from contents import FRONT, PAGES, ROOT
from hatchling.builders.sdist import SdistBuilder

import rampsim

FOLDER = f"rampsim-{rampsim.__version__}"


class LabelsNotebooksAsJson(SimpleHTTPRequestHandler):
    extensions_map = {".ipynb": "application/json", ".md": "text/plain"}

    def log_message(self, *_):
        pass


@pytest.fixture(params=["disk", "server"])
def address(request, site):
    if request.param == "disk":
        yield site.as_uri()
        return
    handler = partial(LabelsNotebooksAsJson, directory=site)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        Thread(target=server.serve_forever).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture
def page(browser):
    with browser.new_context() as context:
        yield context.new_page()


def saved(page, link):
    with page.expect_download() as download:
        link.click()
    return download.value.suggested_filename, download.value.path().read_bytes()


@pytest.mark.parametrize("name", ["book/paper/example.ipynb", "book/reference/notation.md"])
def test_the_download_button_saves_the_source(name, address, page):
    source = ROOT / name
    page.goto(f"{address}/{name.removesuffix(source.suffix)}.html")
    page.get_by_role("button", name="Download this page").click()
    link = page.locator(".btn-download-source-button")
    assert saved(page, link) == (source.name, source.read_bytes())
    assert len(page.context.pages) == 1


def test_every_page_has_a_source_to_save(site):
    assert all(len(list(site.glob(f"_sources/{name}.*.js"))) == 1 for name in PAGES)


def test_the_front_page_saves_the_archive_that_its_commands_name(address, page, site):
    page.goto(f"{address}/{FRONT}.html")
    name, content = saved(page, page.locator("article a[href$='.tar.gz']"))
    assert name == f"{FOLDER}.tar.gz" and content == (site / name).read_bytes()
    assert len(content) < 10e6
    text = page.locator("article").inner_text() + (ROOT / "README.md").read_text(encoding="utf-8")
    assert set(re.findall(r"rampsim-[\d.]*\d", text)) == {FOLDER}


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    """Made as the site's is, but with no need of a browser or a build."""
    [path] = SdistBuilder(str(ROOT)).build(directory=str(tmp_path_factory.mktemp("archive")))
    return path


def files_in(archive):
    with tarfile.open(archive) as opened:
        return {name.removeprefix(f"{FOLDER}/") for name in opened.getnames()}


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs a clone")
def test_the_archive_holds_every_file_of_the_project(archive):
    tracked = subprocess.check_output(["git", "ls-files"], cwd=ROOT, text=True).splitlines()
    assert set(tracked) - files_in(archive) == set()


def test_an_archive_of_the_unpacked_archive_leaves_out_a_readers_files(archive, tmp_path):
    subprocess.run(["tar", "-xf", archive], cwd=tmp_path, check=True)
    for name in (
        "counts.csv",
        "env/lib/module.py",
        ".venv/lib/module.py",
        "_build/html/index.html",
        "results/summary.json",
        "book/beyond/counts.csv",
        "book/data/detectors.csv",
        "book/.ipynb_checkpoints/index-checkpoint.ipynb",
        "rampsim/explorers/__pycache__/svg.pyc",
    ):
        (stray := tmp_path / FOLDER / name).parent.mkdir(parents=True, exist_ok=True)
        stray.touch()
    [again] = SdistBuilder(str(tmp_path / FOLDER)).build(directory=str(tmp_path))
    assert files_in(again) == files_in(archive)
