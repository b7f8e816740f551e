"""nbval sees what a figure shows and nothing of its style, and never troubles a reader."""

import os
import shutil
import subprocess
import sys
from copy import deepcopy
from datetime import date

import matplotlib as mpl
import nbformat
import numpy as np
import pytest
from contents import ROOT, every_notebook
from matplotlib.patches import FancyArrowPatch
from matplotlib.path import Path
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook

import rampsim
from rampsim import plots
from rampsim_book import figure_check
from rampsim_book.checks import COMPARING, STRICT
from rampsim_book.figure_check import IN_VIEW, WRITTEN, faults, record
from rampsim_book.plotted import KEY, differences, plotted

X = np.linspace(0, 5, 200)
PROFILE = 50 + 30 * np.tanh(X - 2)
MAP = np.outer(PROFILE, X + 1) / 6
DRAWINGS = {
    "curve": lambda axes, y: axes.plot(X, y(PROFILE)),
    "logarithms": lambda axes, y: axes.loglog(X + 1, y(PROFILE) ** 3 / 1e15),
    "dots": lambda axes, y: axes.scatter(X, y(PROFILE)),
    "bars": lambda axes, y: axes.bar(X[::40], y(PROFILE[::40])),
    "stairs": lambda axes, y: axes.stairs(y(PROFILE)),
    "area": lambda axes, y: axes.fill_between(X, y(PROFILE)),
    "lines": lambda axes, y: axes.vlines(X, 0, y(PROFILE)),
    "mesh": lambda axes, y: axes.pcolormesh(X, X, y(MAP), vmin=0, vmax=80),
    "image": lambda axes, y: axes.imshow(y(MAP)),
    "inset": lambda axes, y: axes.inset_axes((0, 0, 0.5, 0.5)).plot(X, y(PROFILE)),
}
CHANGES = {
    "mirrored": (lambda values: values[::-1], False),
    "10% too high": (lambda values: 1.1 * values, False),
    "round-off": (lambda values: values * (1 + 1e-12), True),
}


def numbers(drawing, change=lambda values: values):
    figure, axes = plots.figure()
    DRAWINGS[drawing](axes, change)
    return plotted(figure)


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("drawing", DRAWINGS)
def test_a_wrong_drawing_differs_and_round_off_does_not(drawing, change):
    function, same = CHANGES[change]
    assert (differences(numbers(drawing), numbers(drawing, function)) == []) == same


def test_a_series_that_is_missing_or_has_anothers_name_differs():
    def named(*labels):
        figure, axes = plots.figure()
        for height, label in enumerate(labels):
            axes.plot(X, height + X, label=label)
        return plotted(figure)

    assert differences(named("a", "b"), named("a"))[0].endswith("(b), x: no longer drawn")
    assert differences(named("a", "b"), named("b", "a"))


def labelled(change=lambda figure, axes: None):
    figure, axes = plots.figure(1, 2)
    curves, bars = axes
    curves.plot(X, PROFILE, label="density")
    curves.set(title="before", xlabel="x (km)", ylabel="veh/km")
    curves.annotate("1,280 veh/h", (2, 50))
    curves.legend()
    bars.barh([0, 1], [3, 4])
    bars.set_yticks([0, 1], ["FIFO", "FIFOQ"])
    bars.set_title("after", loc="left")
    figure.suptitle("a closure")
    change(figure, axes)
    return record(figure)


SEEN = {
    "out of view": lambda figure, axes: axes[0].set_ylim(200, 300),
    "its top cut off": lambda figure, axes: axes[0].set_ylim(top=70),
    "its start cut off": lambda figure, axes: axes[0].set_xlim(left=1),
    "flattened": lambda figure, axes: axes[0].set_ylim(0, 1000),
    "a panel hidden": lambda figure, axes: axes[1].set_visible(False),
    "a title": lambda figure, axes: axes[0].set_title("after"),
    "a title at the left": lambda figure, axes: axes[1].set_title("before", loc="left"),
    "the figure's title": lambda figure, axes: figure.suptitle("a signal"),
    "a unit": lambda figure, axes: axes[0].set_xlabel("x (m)"),
    "a number": lambda figure, axes: axes[0].texts[0].set_text("21 veh/h"),
    "a label's place": lambda figure, axes: setattr(axes[0].texts[0], "xy", (4, 50)),
    "a legend": lambda figure, axes: axes[0].legend(["flow"]),
    "the bars' names": lambda figure, axes: axes[1].set_yticks([0, 1], ["FIFOQ", "FIFO"]),
}
UNSEEN = {
    "ticks": lambda figure, axes: axes[0].set_yticks([0, 50, 100]),
    "the ticks' form": lambda figure, axes: axes[0].xaxis.set_major_formatter("{x:.2f}"),
    "ticks by hand": lambda figure, axes: axes[0].set_xticks([1, 2], [1, 2]),
    "margins": lambda figure, axes: axes[0].margins(0.15),
    "a font": lambda figure, axes: axes[0].title.set(size=20, family="serif"),
}


@pytest.mark.parametrize("change", SEEN | UNSEEN)
def test_limits_and_words_count_but_ticks_and_fonts_do_not(change):
    assert bool(faults(labelled(), labelled((SEEN | UNSEEN)[change]))) == (change in SEEN)


def test_a_figure_that_was_stored_with_its_numbers_alone_is_held_to_those():
    stored = {KEY: labelled()[KEY]}
    assert faults(stored, labelled()) == []
    assert faults(stored, labelled(lambda figure, axes: axes[0].lines[0].set_ydata(X)))


def arrow_at(places):
    def draw(axes):
        axes.plot(places, [1, 2])
        axes.annotate("here", (places[1], 2), (places[0], 1), arrowprops={})

    return draw


READABLE = {
    "an arrow at a category": arrow_at(["FIFO", "FIFOQ"]),
    "an arrow at a date": arrow_at([date(2025, 3, 1), date(2025, 3, 2)]),
    "an arrow on a path": lambda axes: axes.add_patch(
        FancyArrowPatch(path=Path([(0, 0), (1, 1)]), arrowstyle="->")
    ),
}
ODD = {
    "nothing": lambda axes: None,
    "no points": lambda axes: (axes.plot([]), axes.scatter([], []), axes.fill_between([], [])),
    "no finite point": lambda axes: axes.plot([np.nan, np.inf]),
    "a pie": lambda axes: axes.pie([1, 2], labels="ab"),
    "contours": lambda axes: axes.clabel(axes.contour(MAP)),
    "arrows": lambda axes: axes.quiver(MAP[:3, :3], MAP[:3, :3]),
    "a masked image": lambda axes: axes.imshow(np.ma.masked_all((3, 3))),
    "polar": lambda axes: axes.figure.add_subplot(projection="polar").plot(X, X),
    "3-D": lambda axes: axes.figure.add_subplot(projection="3d").plot_surface(X, X[:, None], MAP),
}


@pytest.mark.parametrize("name", READABLE)
def test_an_arrow_is_read_whatever_it_points_at(name):
    figure, axes = plots.figure()
    READABLE[name](axes)
    assert any("arrow 1" in series or "shape 1" in series for series in record(figure)[KEY])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ODD)
def test_a_readers_figure_raises_nothing_and_can_be_stored(name, monkeypatch):
    monkeypatch.delenv(STRICT, raising=False)
    figure, axes = plots.figure()
    ODD[name](axes)
    assert set(figure_check.metadata(figure)) <= {KEY, IN_VIEW, WRITTEN}


def test_only_a_test_learns_of_a_figure_that_cannot_be_read(monkeypatch):
    monkeypatch.delenv(STRICT, raising=False)
    assert figure_check.metadata("no figure") == {}
    monkeypatch.setenv(STRICT, "1")
    with pytest.raises(AttributeError):
        figure_check.metadata("no figure")


def test_another_font_changes_no_number():
    run = rampsim.simulate(rampsim.paper_example())

    def drawn(**settings):
        with mpl.rc_context(settings):
            figure = plots.snapshots(run, [2, 9])
            figure._repr_png_()
            return record(figure)

    assert drawn() == drawn(**{"font.family": "DejaVu Serif", "font.size": 13})


@every_notebook
def test_every_stored_figure_has_its_numbers(path):
    for cell in nbformat.read(path, 4).cells:
        for output in cell.get("outputs", ()):
            if "image/png" in output.get("data", {}):
                assert len(output.metadata[KEY]) > 2
                assert output.metadata[IN_VIEW] and output.metadata[WRITTEN]


CHAPTER = """import numpy as np
import rampsim_book
from rampsim import plots
x = np.linspace(0, 5, 200)
density = 50 + 30 * np.tanh(x - 2)
figure, axes = plots.figure()
axes.plot(x, density)
axes.set(title="density")
figure"""


@pytest.fixture(scope="module")
def stored_chapter():
    notebook = new_notebook(cells=[new_code_cell(CHAPTER)])
    return NotebookClient(notebook, kernel_name="python3").execute()


def nbval(notebook, folder, *options):
    nbformat.write(notebook, folder / "chapter.ipynb")
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", *options]
    afresh = {name: value for name, value in os.environ.items() if name not in (STRICT, COMPARING)}
    return subprocess.run(command, cwd=folder, env=afresh, capture_output=True, text=True)


def test_nbval_checks_the_figure_of_a_chapter_in_any_folder(stored_chapter, tmp_path):
    findings = {
        ("(x, density)", "(x, density[::-1])"): "panel 1, curve 1, y: ",
        ("(x, density)", "(x, 1.1 * density)"): "panel 1, curve 1, y: ",
        ("axes.set(", "axes.set(ylim=(100, 160), "): "y, the data in view",
        ('"density"', '"flow"'): "'flow' where 'density' is stored",
        ("axes.set(", "figure._repr_png_ = lambda: None\naxes.set("): "0 picture(s) drawn",
    }
    notebook = deepcopy(stored_chapter)
    [cell] = notebook.cells
    harmless = "(x, density)", "(x, density + 1e-12)"
    notebook.cells = [
        new_code_cell(CHAPTER.replace(*edit), outputs=cell.outputs, execution_count=1)
        for edit in (*findings, harmless)
    ]
    done = nbval(notebook, tmp_path, "-rN")  # no summary, which would repeat each report
    assert done.returncode == 1 and "5 failed, 1 passed" in done.stdout, done.stdout
    reports = done.stdout.split("Cell outputs differ")[1:]
    assert all(line in report for line, report in zip(findings.values(), reports, strict=True))


def test_without_the_plugin_a_figure_does_not_pass_in_silence(stored_chapter, tmp_path):
    done = nbval(stored_chapter, tmp_path, "-p", "no:rampsim_book")
    assert done.returncode == 1 and "Install rampsim again" in done.stdout, done.stdout


def test_a_checkout_loads_the_plugin_without_its_entry_point(stored_chapter, tmp_path):
    shutil.copy(ROOT / "conftest.py", tmp_path)
    done = nbval(stored_chapter, tmp_path, "-p", "no:rampsim_book")
    assert done.returncode == 0, done.stdout
