"""The rendered book, in headless Chromium with the network refused."""

import re
from functools import cache
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from contents import FRONT, PAGES, ROOT, local
from playwright.sync_api import expect

from rampsim_book.calculator import draw as draw_calculator

CHAPTERS = [name for name in PAGES[1:] if (ROOT / f"{name}.ipynb").exists()]
EXPLORERS = {
    "book/paper/riemann": 1,
    "book/paper/junction": 1,
    "book/paper/fifoq": 1,
    "book/paper/example": 2,
    "book/beyond/lanes": 1,
    "book/beyond/which-model": 1,
}
ONE_PICTURE = {"book/paper/junction", "book/beyond/which-model"}


@cache
def anchors(path):
    return set(re.findall(r'\bid="([^"]+)"', path.read_text(encoding="utf-8")))


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_whole(name, visit, site):
    page = visit(name)
    expect(page.locator("article .math:not(:has(mjx-container))")).to_have_count(0, timeout=30_000)
    assert page.locator("mjx-merror").count() == 0
    prose = page.locator("article :is(p, td, summary)").all_inner_texts()
    assert not [text for text in prose if "$" in text]

    images = page.eval_on_selector_all(
        "article img", "all => all.map(i => [i.alt, i.src, i.naturalWidth])"
    )
    assert all(len(alt.split()) > 5 and width > 0 for alt, _, width in images)
    weight = sum(local(src).stat().st_size for _, src, _ in images if src.startswith("file:"))
    assert weight + (site / f"{name}.html").stat().st_size < 1.5e6

    for link in page.eval_on_selector_all("a[href]", "all => all.map(a => a.href)"):
        if link.startswith("file:"):
            assert local(link).is_file(), link
            if fragment := unquote(urlsplit(link).fragment):
                assert fragment in anchors(local(link)), link
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert page.locator(".rampsim-explorer").count() == (EXPLORERS | {FRONT: 1}).get(name, 0)


def test_the_console_reports_nothing(visit):
    page, reports = visit("book/paper/junction"), []
    page.on("pageerror", lambda error: reports.append(error.message))
    page.on("console", lambda line: line.type in ("error", "warning") and reports.append(line.text))
    page.reload()
    page.evaluate("MathJax.startup.promise")
    assert reports == []


# For each mark that follows inline maths, whether it has gone to the next line.
WRAPPED_MARKS = """all => all.flatMap(maths => {
    const texts = document.createTreeWalker(maths.closest("article"), NodeFilter.SHOW_TEXT);
    texts.currentNode = maths;
    while (texts.nextNode() && maths.contains(texts.currentNode));
    if (!/^[.,;:?)]/.test(texts.currentNode.data)) return [];
    const mark = new Range();
    mark.setStart(texts.currentNode, 0);
    mark.setEnd(texts.currentNode, 1);
    return mark.getBoundingClientRect().left < maths.getBoundingClientRect().right - 2;
})"""


def test_punctuation_stays_on_the_line_of_its_maths(visit):
    page = visit("book/paper/fifoq")
    page.evaluate("MathJax.startup.promise")
    for width in range(320, 420, 2):
        page.set_viewport_size({"width": width, "height": 800})
        wrapped = page.eval_on_selector_all("article span.math:visible", WRAPPED_MARKS)
        assert len(wrapped) > 10 and not any(wrapped), width


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_solution_is_one_toggle_with_its_code_inside(name, visit):
    cells = nbformat.read(ROOT / f"{name}.ipynb", 4).cells
    page = visit(name, java_script_enabled=False)
    solutions = page.locator("details.solution").all()
    assert len(solutions) == sum(cell.source == "#### Solution" for cell in cells) > 0
    for solution in solutions:
        assert solution.locator("details").count() == 0
        code = solution.locator("pre", has_text="assert").first
        expect(code).to_be_hidden()
        solution.locator("summary").press("Enter")
        expect(code).to_be_visible()


@pytest.mark.parametrize("name", EXPLORERS)
def test_an_explorer_is_a_still_without_scripts_and_obeys_the_keyboard_with_them(name, visit):
    stills = visit(name, java_script_enabled=False).locator(".rampsim-scene img").all()
    assert len(stills) >= (1 if name in ONE_PICTURE else 2) * EXPLORERS[name]
    assert all(still.evaluate("i => i.naturalWidth > 0 && i.height > 40") for still in stills)

    page = visit(name)
    assert page.locator(".rampsim-scene svg").count() == len(stills)
    for explorer in page.locator(".rampsim-explorer").all():
        sliders, scene = explorer.get_by_role("slider").all(), explorer.locator(".rampsim-scene")
        assert sliders
        for slider in sliders:
            assert re.search(r"\(.+\)$", slider.get_attribute("aria-label"))  # its unit
            before = scene.screenshot()
            slider.press("ArrowRight" if slider.input_value() == "0" else "ArrowLeft")
            assert scene.screenshot() != before
        assert explorer.evaluate("e => e.scrollWidth <= e.clientWidth")


@pytest.mark.parametrize("name", [FRONT, "book/paper/junction", "book/beyond/which-model"])
def test_after_back_a_slider_and_its_picture_agree(name, visit):
    page = visit(name, reduced_motion="reduce")
    slider = page.get_by_role("slider").first

    def state():
        return slider.input_value(), slider.get_attribute("aria-valuetext")

    at_first = state()
    slider.press("End")
    moved = state()
    page.locator("a.right-next").click()
    page.wait_for_load_state("networkidle")
    page.go_back()
    page.wait_for_timeout(300)  # a browser restores a form after the page has loaded
    assert moved != at_first and state() in (at_first, moved)


def test_the_example_plays_to_its_end(visit):
    explorer = visit("book/paper/example").locator(".rampsim-explorer").first
    explorer.get_by_role("slider").fill("47")
    explorer.get_by_role("button", name="Play").press("Enter")
    expect(explorer).to_contain_text("through 2,667, exited 533", timeout=20_000)
    expect(explorer.get_by_role("button")).to_have_text("Play")


def test_a_page_shows_the_solvers_numbers_for_its_sliders(visit):
    explorer = visit("book/paper/fifoq").locator(".rampsim-explorer")
    explorer.get_by_label("Through supply").fill("4")
    expect(explorer).to_contain_text("Exit queue: +300 veh/h")


def test_the_calculator_shows_the_solvers_delay(visit):
    calculator = visit("book/beyond/which-model").locator(".rampsim-explorer")
    # By hand: 560 veh/h for 20 minutes hold up 187 drivers, who drain at 2,000 - 560 veh/h.
    expect(calculator).to_contain_text(f"{(560 / 3) ** 2 / 2 * (1 / 560 + 1 / 1440):.1f}")
    expect(calculator).to_contain_text("rampsim estimate --lanes 4 --flow 5600 --exit-ratio 0.1")
    calculator.get_by_label("Highway (lanes)").fill("0")
    calculator.get_by_label("Added lane").fill("0")
    expect(calculator).to_contain_text("--lanes 2 --flow 2800")
    expect(calculator).not_to_contain_text("--added-lane")
    expect(calculator).to_contain_text("a jam in all lanes")


def test_the_calculators_picture_zooms_out_to_show_the_whole_queue(visit):
    calculator = visit("book/beyond/which-model").locator(".rampsim-explorer")
    picture = calculator.get_by_role("img")
    expect(picture).not_to_contain_text("zoomed out")
    for label in ("Exit ratio", "Blocked for"):
        calculator.get_by_label(label).press("End")
    reach = float(re.search(r"Reach:\s*([\d.]+) km", calculator.inner_text())[1])
    *ticks, caption = picture.locator("text").all_text_contents()
    assert 6 < reach <= int(ticks[-1]) and "zoomed out" in caption
    road, *others = (bar.bounding_box()["width"] for bar in picture.locator("rect").all())
    longest = max(width for width in others if width < road)
    assert longest / road == pytest.approx(reach / int(ticks[-1]), abs=0.01)


def test_the_calculator_labels_its_remarks_and_rounds_its_range_like_its_delay():
    queue_at_red = "".join(draw_calculator(2, 1, 1000, 5, 20, 30))
    good, bad = re.search(r"([\d.]+) to ([\d.]+)</b>", queue_at_red).groups()
    delay = re.search(r"<b>([\d.]+)</b>", queue_at_red)[1]
    assert 0 < float(good) <= float(delay) <= float(bad) < 0.5
    jam = "".join(draw_calculator(2, 0, 1800, 25, 60, 0))
    assert all(f">{label}: " in jam for label in ("Assumed", "Doubt", "Warning"))


def test_the_calculator_gives_a_short_reach_in_metres(visit):
    calculator = visit("book/beyond/which-model").locator(".rampsim-explorer")
    for label in ("Highway (lanes)", "Traffic", "Exit ratio", "Blocked for"):
        calculator.get_by_label(label).press("Home")
    expect(calculator).to_contain_text(re.compile(r"after:\s*never\s*Reach:\s*none"))
    calculator.get_by_label("Traffic").fill("2")  # just too many for the ramp
    expect(calculator).to_contain_text(re.compile(r"min\s*Reach:\s*[1-4]\d m"))


def test_the_calculators_button_copies_the_command_that_is_shown(visit):
    page = visit("book/beyond/which-model", permissions=["clipboard-read", "clipboard-write"])
    calculator = page.locator(".rampsim-explorer")
    button = calculator.get_by_role("button")
    for position, lanes in (("0", 2), ("3", 5)):
        calculator.get_by_label("Highway (lanes)").fill(position)
        expect(button).to_have_text("Copy the command")
        button.press("Enter")
        expect(button).to_have_text("Copied")
        expect(button).to_be_focused()
        copied = page.evaluate("navigator.clipboard.readText()")
        assert copied.startswith(f"rampsim estimate --lanes {lanes} --flow")
        assert copied == calculator.locator(".rampsim-command").inner_text()
    for label in ("Traffic", "Exit ratio"):
        calculator.get_by_label(label).press("End")
    expect(calculator).to_contain_text("There is no answer")
    expect(button).to_be_hidden()


def car_places(page, strip):
    """Each visible car's kind, x and y. The junction is at x = 500, and the ramp below y = 70."""
    return (
        page.locator("svg.cars-road")
        .nth(strip)
        .evaluate(
            """road => [...road.querySelectorAll("use")]
                .filter(car => car.getAttribute("opacity") > 0.5)
                .map(car => [car.getAttribute("href"), car.transform.baseVal[0].matrix])
                .map(([kind, at]) => [kind.slice(5), at.e, at.f])"""
        )
    )


def test_the_cars_move_by_themselves_and_obey_the_keyboard(visit):
    page = visit(FRONT)
    cars = page.locator(".rampsim-cars")
    button, slider = cars.get_by_role("button"), cars.get_by_role("slider", name="Time (min)")
    expect(button).to_have_text("Pause")
    expect(slider).to_have_value(re.compile(r"^[1-9]"), timeout=20_000)
    button.press("Enter")
    expect(button).to_have_text("Play")
    paused = car_places(page, 2)
    page.wait_for_timeout(400)
    assert car_places(page, 2) == paused
    slider.press("ArrowRight")
    assert car_places(page, 2) != paused
    slider.press("End")
    expect(cars.locator(".cars-moving")).to_contain_text("0 are waiting, 2,667 went on, 533 exited")
    button.press("Space")
    expect(cars.locator(".cars-moving")).to_contain_text("the ramp is blocked")
    assert cars.evaluate("e => e.scrollWidth <= e.clientWidth")


def test_the_cars_show_what_each_model_does(visit):
    page = visit(FRONT)
    page.get_by_role("slider").fill("8")
    fifo, nonfifo, fifoq = (car_places(page, strip) for strip in range(3))
    assert not [x for _, x, y in fifo if x > 500 and y < 70]
    assert sum(60 < x <= 500 for _, x, _ in fifo) == 2 * 320 / 10  # two jammed km
    assert [x for kind, x, y in nonfifo if kind == "astray" and x > 500 and y < 70]
    assert not [x for kind, x, y in fifoq if kind != "through" and x > 500 and y < 70]
    assert sum(x < 500 and y > 70 for _, x, y in fifoq) == pytest.approx(1280 * 8 / 60 / 10, abs=1)
    expect(page.locator(".cars-moving")).to_contain_text("148 missed the exit")


def test_the_cars_stay_still_for_reduced_motion(visit):
    page = visit(FRONT, reduced_motion="reduce")
    before = car_places(page, 2)
    page.wait_for_timeout(600)
    assert before and car_places(page, 2) == before
    page.get_by_role("button", name="Play").click()
    expect(page.get_by_role("slider")).not_to_have_value("6")


@pytest.mark.parametrize(("scripts", "media"), [(False, "screen"), (True, "print")])
def test_the_cars_are_a_still_without_scripts_and_in_print(scripts, media, visit):
    page = visit(FRONT, java_script_enabled=scripts)
    page.emulate_media(media=media)
    expect(page.locator("img.cars-road:visible")).to_have_count(3)
    expect(page.locator(".rampsim-cars :is(input, svg.cars-road):visible")).to_have_count(0)
    expect(page.locator(".rampsim-scene")).to_contain_text("128 are waiting")
