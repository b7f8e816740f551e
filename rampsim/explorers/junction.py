"""The three published rules at one junction whose queues are empty."""

from functools import cache
from math import isclose

from .. import palette
from ..coupling import RULES, Flows, nonfifo, queue_growth
from ..paper import PUBLISHED_MODELS
from . import svg
from .explorer import Explorer, Slider

ROWS = ("Γ₁ in", "Γ₂ through", "Γ₃ exit")
CONSTRAINTS = ("demand", "through", "ramp")
CAPACITY = 8000  # the in-road's, in veh/h
NOTE = (
    "Bars are fluxes in veh/h. Outlines are the demand and the supplies. "
    f"The in-road's capacity is {CAPACITY:,} veh/h."
)


def junction() -> Explorer:
    """Demand, supplies and exit ratio, against each model's fluxes and queue growth."""
    return Explorer(
        "the junction",
        _draw,
        d=Slider("Demand d (veh/h)", range(0, CAPACITY + 1, 1000), 6000),
        s2=Slider("Through supply s₂ (veh/h)", range(0, 8001, 1000), 8000),
        s3=Slider("Ramp supply s₃ (veh/h)", range(0, 2001, 500), 500),
        alpha3=Slider("Exit ratio α₃ (%)", (0, 1 / 12, 1 / 6, 1 / 4, 1 / 2, 1), 1 / 6, "{:.1%}"),
    )


def _draw(d: float, s2: float, s3: float, alpha3: float) -> list[str]:
    limits, parts = (d, s2, s3), []
    for model in PUBLISHED_MODELS:
        rule = _settled_nonfifo if model == "nonfifo" else RULES[model]
        flows = rule(d, s2, s3, alpha3)
        parts.append(_heading(model))
        for row in range(3):
            parts += [_outline(row, limits[row]), _flow(row, flows[row], model)]
        wanted = (1, 1 - alpha3, alpha3)
        binding = [
            name
            for name, flow, limit, share in zip(CONSTRAINTS, flows, limits, wanted, strict=True)
            if share > 0 and isclose(flow, limit, abs_tol=1e-9)
        ]
        parts.append(svg.text(4, 156, f"Binding: {', '.join(binding)}", "start"))
        parts.append(svg.text(4, 175, _outcome(model, *queue_growth(flows, alpha3)), "start"))
        parts.append(svg.END)
    return [*parts, svg.note(NOTE)]


def _settled_nonfifo(d: float, s2: float, s3: float, alpha3: float) -> Flows:
    """The fluxes that a run shows. Non-FIFO is not invariant, so its first answer may not hold.

    The last cell's demand rises until all of `d` leaves, or until it reaches the capacity. So an
    out-road also gets what the other cannot take, up to its flux at that capacity.
    """
    _, most2, most3 = nonfifo(CAPACITY, s2, s3, alpha3)
    gamma2 = min(max((1 - alpha3) * d, d - s3), most2)
    gamma3 = min(max(alpha3 * d, d - s2), most3)
    return gamma2 + gamma3, gamma2, gamma3


def _outcome(model: str, through: float, exiting: float) -> str:
    excess = max(through, exiting)
    if excess < 1e-6:
        return "No queue, no re-routing"
    if model == "nonfifo":
        return f"Re-routes {svg.number(excess)} veh/h"
    return f"{'Exit' if exiting > through else 'Through'} queue: +{svg.number(excess)} veh/h"


@cache
def _heading(model: str) -> str:
    name = palette.label(model)
    return (
        svg.begin(f"The three fluxes under {name}", 184, 210)
        + svg.text(4, 14, name, "start", font_weight="bold", font_size=14)
        + "".join(svg.text(4, 36 + 38 * row, words, "start") for row, words in enumerate(ROWS))
    )


def _bar(row: int, value: float, **attributes: object) -> str:
    return svg.tag("rect", x=4, y=41 + 38 * row, width=value / 40, height=14, **attributes)


@cache
def _outline(row: int, limit: float) -> str:
    return _bar(row, max(limit, 20), fill="none", stroke=palette.INK)  # zero shows as a line


@cache
def _flow(row: int, flow: float, model: str) -> str:
    value = svg.text(204, 36 + 38 * row, svg.number(flow), "end", font_weight="bold")
    return _bar(row, flow, fill=palette.colour(model)) + value
