"""The look that all figures share."""

import unicodedata
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay apart for colour-blind readers. Their yellow is too faint for lines.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "X", "P")  # so that no line is known by its colour alone
GREY = "#555555"
PHONE_INCHES = 4.7  # the widest figure that the report shows whole on a phone

_LONGEST_LABEL = 34
_LETTER_INCHES = 0.078
_SETTINGS: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
    "legend.frameon": False,
    "svg.fonttype": "none",  # text stays text: searchable, small, and in any script the reader has fonts for
    "svg.hashsalt": "memeplex",  # the same figure gives the same bytes
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
}


@contextmanager
def house_style() -> Iterator[None]:
    """Draw and save in here, so that the user's own Matplotlib settings neither apply nor change."""
    defaults = {
        key: value for key, value in matplotlib.rcParamsDefault.copy().items() if "backend" not in key
    }
    with matplotlib.rc_context(defaults | _SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        yield


def new_figure(width: float = 7.0, height: float = 4.0) -> Figure:
    """A figure of that many inches, which pyplot knows nothing of."""
    return Figure(figsize=(width, height), layout="constrained")


def axes_at(figure: Figure, left: float, top: float, width: float, height: float) -> Axes:
    """Axes placed in inches from the top left. A figure with no layout engine is drawn in half the time."""
    across, down = figure.get_size_inches()
    axes = figure.add_axes((left / across, 1 - (top + height) / down, width / across, height / down))
    # Labels at fixed places spare Matplotlib from measuring every tick.
    axes.xaxis.set_label_coords(0.5, -0.3 / height)
    axes.yaxis.set_label_coords(-(min(left, 1.0) - 0.22) / width, 0.5)
    axes.set_title("", y=1.0)
    return axes


def plain(text: object) -> str:
    """Users' text for a figure, where dollar signs would otherwise start mathematics."""
    return str(text).replace("$", r"\$")


def short(label: str, longest: int = _LONGEST_LABEL) -> str:
    """A label that fits beside a plot. Both ends are kept, because either may tell it from its neighbours."""
    half = longest // 2
    return plain(label if len(label) <= longest else f"{label[:half]}…{label[1 - half :]}")


def for_legend(labels: Iterable[str]) -> list[str]:
    """Before 3.10, Matplotlib leaves out of a legend what starts with an underscore."""
    guard = "\N{ZERO WIDTH SPACE}" if matplotlib.__version_info__ < (3, 10) else ""
    return [guard + label if label.startswith("_") else label for label in labels]


def text_inches(labels: Iterable[str]) -> float:
    """About the width of the longest label."""

    def letters(label: str) -> float:
        return sum(
            1.7 if unicodedata.east_asian_width(c) in "WF" else 1.3 if c.isupper() else 1 for c in label
        )

    return _LETTER_INCHES * max(map(letters, labels), default=0)
