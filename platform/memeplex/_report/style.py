"""The look that all figures share."""

from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay apart for colour-blind readers. Their yellow is too faint for lines.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")


def new_figure(width: float = 7.0, height: float = 4.0) -> Figure:
    """A figure of that many inches, which pyplot knows nothing of."""
    return Figure(figsize=(width, height), layout="constrained")


def plain(text: object) -> str:
    """Users' text for a figure, where dollar signs would otherwise start mathematics."""
    return str(text).replace("$", r"\$")
