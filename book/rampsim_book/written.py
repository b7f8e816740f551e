"""The titles, labels and numbers that are written in a figure. Its ticks are left out."""

from collections.abc import Iterator
from typing import Any

from matplotlib.category import StrCategoryFormatter
from matplotlib.ticker import FixedFormatter, FixedLocator, FuncFormatter

# The words in each place, by the place's name.
Written = dict[str, str]


def written(figure: Any) -> Written:
    """Colour bars and insets count as axes."""
    found = dict(_around_the_axes(figure, "figure"))
    every = [each for axes in figure.axes for each in (axes, *axes.child_axes)]
    for number, axes in enumerate(every, 1):
        if axes.get_visible():
            found |= {f"axes {number}, {name}": words for name, words in _on(axes)}
    return {name: words for name, words in found.items() if words}


def other_words(stored: Written, drawn: Written) -> list[str]:
    """A line for each place whose words differ."""
    return [
        f"{name}: {drawn.get(name, '')!r} where {stored.get(name, '')!r} is stored"
        for name in stored | drawn
        if stored.get(name) != drawn.get(name)
    ]


def _around_the_axes(figure: Any, name: str) -> Iterator[tuple[str, str]]:
    yield f"{name}, texts", _joined(figure.texts)
    yield f"{name}, legend", _joined(_in_legends(figure.legends))
    for number, part in enumerate(figure.subfigs, 1):
        yield from _around_the_axes(part, f"{name}, part {number}")


def _on(axes: Any) -> Iterator[tuple[str, str]]:
    for side in ("left", "center", "right"):
        yield f"{side} title", axes.get_title(side)
    yield "texts", _joined(axes.texts)
    yield "legend", _joined(_in_legends(filter(None, [axes.get_legend()])))
    for letter, axis in (("x", axes.xaxis), ("y", axes.yaxis)):
        if axes.axison and axis.get_visible():
            yield f"{letter} label", _joined([axis.label])
            yield f"names along {letter}", " | ".join(_names_along(axis))


def _names_along(axis: Any) -> list[str]:
    """Ticks that name a row or a bar are labels."""
    formatter = axis.get_major_formatter()
    chosen = isinstance(axis.get_major_locator(), FixedLocator)
    by_hand = chosen and isinstance(formatter, FixedFormatter | FuncFormatter)
    if not (by_hand or isinstance(formatter, StrCategoryFormatter)):
        return []
    names = list(map(str, formatter.format_ticks(axis.get_majorticklocs())))
    return names if any(map(str.isalpha, "".join(names))) else []


def _in_legends(legends: Any) -> list[Any]:
    shown = [legend for legend in legends if legend.get_visible()]
    return [text for legend in shown for text in (legend.get_title(), *legend.texts)]


def _joined(texts: Any) -> str:
    words = [text.get_text() for text in texts if text.get_visible()]
    return " | ".join(filter(None, words))
