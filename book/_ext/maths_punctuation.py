"""Keep inline maths on one line with the punctuation that touches it."""

import re
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform

OPENING = re.compile(r"[(\[“‘]+\Z")
CLOSING = re.compile(r"\A[.,;:?!)\]”’]+")


class KeepPunctuation(SphinxPostTransform):
    default_priority = 400
    formats = ("html",)

    def run(self, **_: Any) -> None:
        for maths in list(self.document.findall(nodes.math)):
            parent, place = maths.parent, maths.parent.index(maths)
            opening = _take(OPENING, parent, place - 1)
            closing = _take(CLOSING, parent, place + 1)
            if opening or closing:
                parts = [*opening, maths, *closing]
                parent[place] = nodes.inline("", "", *parts, classes=["unbroken"])


def _take(marks: re.Pattern, parent: nodes.Element, place: int) -> list[nodes.Text]:
    """Cut these marks out of the text at this place, if it has them."""
    text = parent[place] if 0 <= place < len(parent) else None
    if not (isinstance(text, nodes.Text) and (found := marks.search(text))):
        return []
    parent[place] = nodes.Text(marks.sub("", text))
    return [nodes.Text(found[0])]


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_post_transform(KeepPunctuation)
    return {"parallel_read_safe": True}
