"""The look that all figures share, and their rendering."""

import io
import warnings
from collections.abc import Callable, Iterable
from typing import Any

import matplotlib
from matplotlib.figure import Figure

#: Okabe and Ito's colours, which stay distinct under the common forms of colour blindness.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00")
GREY = "#8c8c8c"
OBSTACLE_COLOUR = "#8a6d4b"
MARKERS = "os^DvP"

_BUILT_IN_ORDER = ("mndb", "tndb", "bridge", "rdb", "omni")
_STYLE: Any = {
    "text.parse_math": False,  # users' names are text, even with dollar signs
    "text.usetex": False,
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "#e6e6e6",
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
    "savefig.dpi": 130,
    "pdf.fonttype": 42,
}


def series_styles(names: Iterable[str]) -> dict[str, dict[str, Any]]:
    """A colour and a marker for each protocol. The built-in ones have the same in every figure."""
    order = dict.fromkeys([*_BUILT_IN_ORDER, *names])
    return {
        name: {"color": COLOURS[index % len(COLOURS)], "marker": MARKERS[(index + index // 6) % len(MARKERS)]}
        for index, name in enumerate(order)
    }


def panels(count: int, width_in: float, height_in: float, **shared: Any) -> tuple[Figure, list[Any]]:
    """A figure with `count` axes, in rows of up to three."""
    columns = 2 if count == 4 else min(count, 3)
    rows = -(-count // columns)
    figure = Figure(figsize=(columns * width_in, rows * height_in))
    axes = list(figure.subplots(rows, columns, squeeze=False, **shared).flat)
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def render(draw: Callable[[], Figure], formats: Iterable[str]) -> dict[str, bytes]:
    """The figure that `draw` makes, in each file format."""
    images = {}
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure = draw()
        for form in formats:
            figure.savefig(file := io.BytesIO(), format=form)
            images[form] = file.getvalue()
    return images
