"""One name and one colour for each model, in every figure, explorer and table."""

LABELS = {"fifo": "FIFO", "nonfifo": "non-FIFO", "fifoq": "FIFOQ", "fifoq-lanes": "FIFOQ-lanes"}
# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = {"fifo": "#D55E00", "nonfifo": "#CC79A7", "fifoq": "#0072B2", "fifoq-lanes": "#009E73"}
OWN_RULE = "#E69F00"
INK, GREY, PALE = "#222222", "#707070", "#d9d9d9"


def label(model: str) -> str:
    return LABELS.get(model, model)


def colour(model: str) -> str:
    return COLOURS.get(model, OWN_RULE)
