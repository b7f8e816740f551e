"""Let the search find "I-880" as one word, and "Muñoz" without its accent."""

import re
from unicodedata import normalize

from sphinx.application import Sphinx
from sphinx.search.en import SearchEnglish

# Python and JavaScript read these alike.
ACCENT = r"[\u0300-\u036f]"
ROAD_HYPHEN = r"\b([A-Za-z])-(?=\d)"


class SearchRoads(SearchEnglish):
    js_splitter_code = rf"""var splitQuery = (query) => query
        .normalize("NFD")
        .replace(/{ACCENT}/g, "")
        .replace(/{ROAD_HYPHEN}/g, "$1")
        .match(/[\p{{L}}\p{{N}}_]+/gu) ?? [];"""

    def split(self, input: str) -> list[str]:
        unaccented = re.sub(ACCENT, "", normalize("NFD", input))
        return super().split(re.sub(ROAD_HYPHEN, r"\1", unaccented))


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_search_language(SearchRoads)
    return {"parallel_read_safe": True}
