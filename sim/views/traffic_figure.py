"""Delivery, goodput and delay against the rate, in a study that varies it."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from sim.results import Study
from sim.studies.columns import Columns, value_text
from sim.views.study_tables import label
from sim.views.style import MARKERS, series_styles

_MOST_ROWS = 6
_MOST_TICKS = 10

#: Each panel's column, factor and title.
_PANELS = (
    ("traffic_delivery_ratio", 1, "share delivered"),
    ("traffic_goodput_bps", 1e-3, "goodput, kbit/s"),
    ("traffic_delay_s_mean", 1e3, "delay of those delivered, ms"),
)

#: The axes whose values are lines in one panel.
_SHARED = ("traffic", "protocol", "objective", "k", "compare_optimum")

#: For each line's label, the name of its rows and its point at each rate.
_Lines = dict[str, tuple[str, dict[float, int]]]


def varies_traffic(grids: Sequence[Mapping[str, Any]]) -> bool:
    return len({repr(rate) for grid in grids for rate in grid.get("traffic", ())}) > 1


def traffic_figure(study: Study) -> Figure:
    """A row for each combination of the other axes. Protocols and each objective's optimum are its lines."""
    rows: dict[str, _Lines] = {}
    for index, point in enumerate(study["points"]):
        settings = point["settings"]
        if settings["traffic"]:
            lines = rows.setdefault(label({n: v for n, v in point["values"].items() if n not in _SHARED}), {})
            goal = settings["objective"].replace("k-connected", f"{settings['k']}-connected")
            names = {name: name for name in point["protocols"]}
            for text, name in (names | ({f"{goal} optimum": "optimum"} if point["optimum"] else {})).items():
                lines.setdefault(text, (name, {}))[1][settings["traffic"]] = index
    shown, columns = list(rows.items())[:_MOST_ROWS], Columns(study)
    figure = Figure(figsize=(12, 0.3 + 3.4 * len(shown)))
    for axes, (title, lines) in zip(figure.subplots(len(shown), 3, squeeze=False), shown, strict=True):
        for ax, panel in zip(axes, _PANELS, strict=True):
            _draw(ax, columns, lines, *panel)
        axes[0].set_ylim(0, 1.03)
        axes[1].set(title=title, ylim=(0, None))
        if axes[2].dataLim.ymax > 0:
            axes[2].set_yscale("log")
            axes[2].yaxis.set_major_formatter("{x:g}")
            low, high = axes[2].get_ylim()
            axes[2].yaxis.set_minor_formatter("{x:g}" if high < 10 * low else "")
        axes[2].legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize=8)
    notes = ["Means with 95% confidence intervals."]
    if any(point["optimum"] for point in study["points"]):
        notes.append("An optimum's line is a measurement, and no bound.")
    if any(point["optimum"] and point["optimum"]["unproven"] for point in study["points"]):
        notes.append("Some optima are unproven.")
    if any(point["settings"]["routing"].lower() == "ideal" for point in study["points"]):
        notes.append("ideal routing is an oracle.")
    if len(rows) > _MOST_ROWS:
        notes.append(f"The first {_MOST_ROWS} rows of {len(rows)}; the tables have them all.")
    figure.suptitle(" ".join(notes), fontsize=9)
    return figure


def _draw(ax: Any, columns: Columns, lines: _Lines, column: str, factor: float, title: str) -> None:
    optima = [text for text, (name, _) in lines.items() if name == "optimum"]
    styles = series_styles(text for text in lines if text not in optima)
    for rank, text in enumerate(optima):
        dashes = ("-", "--", ":", "-.")[rank % 4]
        styles[text] = {
            "color": "black",
            "marker": MARKERS[rank % len(MARKERS)],
            "ls": dashes,
            "mfc": "white",
        }
    for text, (name, points) in lines.items():
        rates = sorted(points)
        found = [columns.estimate(column, points[rate], name) for rate in rates]
        means = np.array([each["mean"] if each else np.nan for each in found]) * factor
        spreads = np.array([(each["ci"] or 0) if each else 0 for each in found]) * factor
        ax.errorbar(rates, means, spreads, label=text, capsize=2, markersize=4, lw=1.2, **styles[text])
    rates = sorted({rate for _, points in lines.values() for rate in points})
    ax.set_xlim(rates[0] / 1.2, rates[-1] * 1.2)
    ax.set(xscale="log", xlabel="packets a second from each node", ylabel=title)
    if len(rates) <= _MOST_TICKS:
        ax.set_xticks(rates, list(map(value_text, rates)))
        ax.set_xticks([], minor=True)
    ax.grid(axis="y")
