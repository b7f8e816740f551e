"""Put into the site what a reader may take away: the whole project, and each page's source."""

import json
from pathlib import Path

from hatchling.builders.sdist import SdistBuilder
from sphinx.application import Sphinx

ROOT = Path(__file__).resolve().parents[2]


def add_downloads(app: Sphinx, failure: Exception | None) -> None:
    if failure or app.builder.format != "html":
        return
    site = Path(app.outdir)
    for older in site.glob("rampsim-*.tar.gz"):
        older.unlink()
    list(SdistBuilder(str(ROOT)).build(directory=str(site)))
    for source in site.glob("_sources/**/*"):
        if source.suffix in (".ipynb", ".md"):
            write_as_script(source)


def write_as_script(source: Path) -> None:
    """A page on disk may not read another file, but it may run one. See download.js."""
    text = json.dumps(source.read_bytes().decode("utf-8"))
    script = source.with_name(f"{source.name}.js")
    script.write_text(f"document.currentScript.source = {text};\n", encoding="ascii")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("build-finished", add_downloads)
    return {"parallel_read_safe": True}
