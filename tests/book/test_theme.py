"""What the book adds to its theme: in the dark, in a search, and on a phone."""

import pytest
from contents import FRONT, local
from playwright.sync_api import expect

UNFOLD = """async () => {
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    for (const fold of document.querySelectorAll("article details")) fold.open = true;
}"""
PADDING = "all => all.map(image => getComputedStyle(image).padding)"


@pytest.mark.parametrize("name", [FRONT, "book/paper/example"])
def test_the_dark_theme_takes_nothing_from_an_images_size(name, visit):
    page = visit(name, java_script_enabled=False)  # so that the stills are there too
    page.evaluate("document.documentElement.dataset.theme = 'dark'")
    assert set(page.eval_on_selector_all("article img", PADDING)) == {"0px"}


def search(visit, query, width=375, platform=None):
    page = visit(FRONT, width, platform)
    on_a_mac = page.evaluate("navigator.platform").startswith("Mac")
    page.keyboard.press("Meta+k" if on_a_mac else "Control+k")
    page.keyboard.type(query)
    page.keyboard.press("Enter")
    expect(page.locator(".search-summary")).to_contain_text("Search finished", timeout=30_000)
    return page


# The marks that are on screen, with nothing over them.
SEEN_MARKS = """() => {
    const seen = [...document.querySelectorAll("article .highlighted")].filter(mark => {
        const {x, y, width, height} = mark.getClientRects()[0] ?? new DOMRect();
        return document.elementFromPoint(x + width / 2, y + height / 2) === mark;
    });
    return seen.length > 0 && seen.map(mark => mark.textContent.toLowerCase());
}"""


def seen_marks(page):
    page.wait_for_load_state()
    page.evaluate("async () => { await window.MathJax?.startup?.promise }")
    return page.wait_for_function(SEEN_MARKS, timeout=15_000).json_value()


@pytest.mark.parametrize(
    ("query", "stem", "width"),
    [("Newell", "newell", 375), ("saturations", "satur", 1280), ("allclose", "allclose", 375)],
)
def test_each_search_result_opens_at_a_marked_word(query, stem, width, visit):
    """A word as it is typed, one in another form, and one that stands in folded code."""
    page = search(visit, query, width)
    results = page.locator("ul.search a")
    for number in range(min(results.count(), 2)):
        results.nth(number).click()
        assert all(stem in word for word in seen_marks(page))
        page.go_back()


@pytest.mark.parametrize(
    ("query", "written", "chapter", "platform"),
    [
        ("I-880", "I-880", "beyond/real-queues", None),
        ("i-210", "I-210", "reference/i210", None),
        ("Munoz", "Muñoz", "reference/bibliography", "MacIntel"),
    ],
)
def test_a_road_or_a_name_finds_the_pages_that_have_it(query, written, chapter, platform, visit):
    page = search(visit, query, platform=platform)
    links = page.eval_on_selector_all("ul.search a", "all => all.map(a => a.href)")
    assert all(written in local(link).read_text(encoding="utf-8") for link in links)
    assert 0 < len(links) < 10
    page.locator(f"ul.search a[href*='{chapter}']").first.click()
    assert written.lower() in seen_marks(page)


def test_marks_spare_maths_and_styles_and_can_be_hidden(visit):
    page = search(visit, "rampsim min")
    page.locator("ul.search a[href*='paper/fifoq.html']").first.click()
    assert seen_marks(page)
    expect(page.locator(":is(style, script, svg, .math) .highlighted")).to_have_count(0)
    page.get_by_role("link", name="Hide search matches").click()
    expect(page.locator(".highlighted")).to_have_count(0)


def test_a_search_leaves_no_marks_on_pages_that_are_reached_otherwise(visit, site):
    page = search(visit, "classical")
    page.goto((site / f"{FRONT}.html").as_uri())
    expect(page.locator(".highlighted")).to_have_count(0)


# Each table or equation that is cut at its start, cut with no hint, or whole with a hint.
WRONG_HINTS = """all => all.filter(wide => {
    const box = wide.closest(".pst-scrollable-table-container, .text_html, .math");
    if (wide.getBoundingClientRect().left < box.getBoundingClientRect().left - 3) return true;
    const beyond = wide.getBoundingClientRect().right - box.getBoundingClientRect().right;
    const hinted = box.previousElementSibling?.matches(".scroll-hint");
    const scrolls = getComputedStyle(box).overflowX === "auto";
    return beyond > 3 ? !(hinted && scrolls) : hinted && box.scrollWidth <= box.clientWidth;
}).map(wide => wide.parentElement.textContent.slice(0, 60))"""


@pytest.mark.parametrize(
    "name",
    ["paper/fifoq", "paper/existing-models", "paper/example", "reference/contributing"],
    ids=["inline maths", "an equation", "pandas", "Markdown"],
)
def test_what_is_too_wide_says_that_it_scrolls(name, visit):
    page = visit(f"book/{name}")
    page.evaluate(UNFOLD)
    for width in (375, 1280):
        page.set_viewport_size({"width": width, "height": 800})
        for _ in range(4):
            page.evaluate("new Promise(requestAnimationFrame)")
        assert page.eval_on_selector_all("article :is(table, mjx-math)", WRONG_HINTS) == [], width


def test_a_wide_table_fades_at_its_cut_until_it_is_scrolled_to_its_end(visit):
    box = visit("book/paper/example").locator(".scrolls:has(table)").first
    expect(box).not_to_have_css("mask-image", "none")
    box.evaluate("box => box.scrollLeft = box.scrollWidth")
    expect(box).to_have_css("mask-image", "none")


def test_a_phone_shows_all_of_the_table_that_defines_fifoq(visit):
    page = visit("book/paper/fifoq")
    page.evaluate(UNFOLD)
    box = page.locator(".pst-scrollable-table-container", has_text="Queues").first
    assert box.evaluate("box => box.scrollWidth <= box.clientWidth")


def test_the_contents_drawer_closes_on_the_section_that_was_tapped(visit):
    page = visit("book/paper/fifoq", has_touch=True)
    page.evaluate(UNFOLD)
    drawer = page.locator("dialog[open]")
    for number in (3, 1):
        page.locator(".secondary-toggle:visible").tap()
        link = drawer.get_by_role("link").nth(number)
        heading = page.locator(f"{link.get_attribute('href')} > :is(h2, h3)")
        link.tap()
        expect(drawer).to_have_count(0)
        page.wait_for_function(
            "heading => Math.abs(heading.getBoundingClientRect().top - 120) < 80",
            arg=heading.element_handle(),
            timeout=15_000,
        )


def test_the_drawer_of_chapters_closes_on_a_tap_on_the_open_chapter(visit):
    page = visit("book/paper/fifoq", has_touch=True)
    page.locator(".primary-toggle:visible").tap()
    page.locator("dialog[open] a.current").tap()
    expect(page.locator("dialog[open]")).to_have_count(0)


def test_a_scrolled_table_keeps_its_rows_names_in_view(visit):
    box = visit("book/paper/example").locator(".scrolls:has(table)").first
    box.evaluate("box => box.scrollLeft = box.scrollWidth")
    name = box.get_by_text("non-FIFO")
    assert name.bounding_box()["x"] == pytest.approx(box.bounding_box()["x"], abs=2)


def test_on_a_phone_each_chart_of_what_if_has_the_key_beside_it(visit):
    explorer = visit("book/paper/example").get_by_role("group", name="what if")
    key = explorer.locator(".rampsim-table").bounding_box()
    above, below = (chart.bounding_box() for chart in explorer.get_by_role("img").all())
    assert 0 <= key["y"] - above["y"] - above["height"] < 20
    assert 0 <= below["y"] - key["y"] - key["height"] < 20


@pytest.mark.parametrize(("media", "width"), [("screen", 1280), ("print", 700)])
def test_the_function_fifoq_fits_its_box(media, width, visit):
    page = visit("book/paper/fifoq", width)
    page.emulate_media(media=media)
    source = page.locator("pre", has_text="def discharge")
    assert source.evaluate("pre => pre.scrollWidth <= pre.clientWidth")


def test_a_dark_page_is_printed_light(visit):
    page = visit("book/paper/junction", color_scheme="dark")
    theme = "document.documentElement.dataset.theme"
    page.evaluate(f"addEventListener('beforeprint', () => window.printedIn = {theme})")
    page.pdf()
    assert page.evaluate(f"[printedIn, {theme}]") == ["light", "dark"]
