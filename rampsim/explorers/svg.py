"""The few SVG shapes that the explorers are drawn with."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape

from ..palette import GREY, INK

END = "</svg>"


def number(value: float, digits: int = 0) -> str:
    """Rounded twice, so that round-off at a tie prints the same on every machine."""
    return f"{round(round(float(value), 6), digits) + 0.0:,.{digits}f}"


def tag(name: str, content: str = "", /, **attributes: object) -> str:
    written = "".join(
        f" {key.strip('_').replace('_', '-')}='{_attribute(value)}'"
        for key, value in attributes.items()
    )
    return f"<{name}{written}>{escape(content, quote=False)}</{name}>"


def _attribute(value: object) -> str:
    if isinstance(value, float):
        return number(value, 1).replace(",", "").removesuffix(".0")
    return escape(str(value))


def text(x: object, y: object, words: str, anchor: str = "middle", **attributes: object) -> str:
    return tag("text", words, x=x, y=y, text_anchor=anchor, **attributes)


def note(words: str) -> str:
    return tag("div", words, class_="rampsim-note")


def begin(description: str, height: int, width: int | None = None) -> str:
    """Open a panel that scales with the page or, with no width, a strip laid out in percent."""
    size = {"viewBox": f"0 0 {width} {height}"} if width else {"width": "100%", "height": height}
    return tag(
        "svg",
        class_="rampsim-panel" if width else "rampsim-strip",
        aria_label=description,
        role="img",
        xmlns="http://www.w3.org/2000/svg",
        font_family="sans-serif",
        font_size=12,
        fill=INK,
        **size,
    ).removesuffix(END)


@dataclass(frozen=True)
class Chart:
    """A small pair of axes. Each runs from its first tick to its last."""

    title: str
    x_label: str
    x_ticks: Sequence[float]
    y_label: str
    y_ticks: Sequence[float]

    def x(self, value: float) -> float:
        return 54 + 178 * (value - self.x_ticks[0]) / (self.x_ticks[-1] - self.x_ticks[0])

    def y(self, value: float) -> float:
        return 180 - 152 * (value - self.y_ticks[0]) / (self.y_ticks[-1] - self.y_ticks[0])

    def begin(self) -> str:
        return "".join(
            [
                begin(f"{self.title}: {self.y_label} against {self.x_label}", 218, 246),
                text(143, 14, self.title, font_weight="bold"),
                tag("path", d="M54 28V180H232", fill="none", stroke=GREY),
                *(text(self.x(tick), 195, f"{tick:,g}") for tick in self.x_ticks),
                *(text(49, self.y(tick) + 4, f"{tick:,g}", "end") for tick in self.y_ticks),
                text(143, 212, self.x_label),
                text(-104, 11, self.y_label, transform="rotate(-90)"),
            ]
        )

    def lines(
        self, lines: Iterable[Iterable[tuple[float, float]]], colour: str, **attributes: object
    ) -> str:
        path = "".join(
            "M" + " ".join(f"{_attribute(self.x(x))} {_attribute(self.y(y))}" for x, y in line)
            for line in lines
        )
        return tag("path", d=path, fill="none", stroke=colour, **{"stroke_width": 2} | attributes)
