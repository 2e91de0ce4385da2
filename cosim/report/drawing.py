"""What all figures share. They are SVG with real text, so the reader's own fonts show any script."""

import io
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

BLUE, ORANGE, GREEN, GREY, INK = "#2166ac", "#d95f02", "#1b7837", "#9aa0a6", "#202124"
_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "pcm-cosim",
    "text.parse_math": False,
    "font.family": "sans-serif",
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": cycler(color=[BLUE, ORANGE, GREEN, "#762a83", "#b2182b", "#5f6368"]),
    "legend.frameon": False,
}


@dataclass(frozen=True)
class Picture:
    name: str  # of its file
    caption: str
    svg: str


def draw(name: str, caption: str, height: float, painter: Callable[..., None], *data: Any) -> Picture:
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # they matter for measuring the text alone
        warnings.filterwarnings("ignore", "constrained_layout not applied")
        figure = Figure(figsize=(9.5, height), layout="constrained")
        painter(figure, *data)
        ConstrainedLayoutEngine().execute(figure)
        figure.set_layout_engine(None)  # or else saving would draw everything twice
        buffer = io.StringIO()
        figure.savefig(buffer, format="svg", dpi=150, metadata={"Date": None, "Creator": None})
    return Picture(name, caption, buffer.getvalue())


def short(label: object, most: int = 22) -> str:
    text = str(label)
    return text if len(text) <= most else f"{text[: most // 2 - 1]}…{text[-most // 2 :]}"
