"""Figures of any study."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from sim.outcomes import Data
from sim.views.study_tables import label, value_text
from sim.views.style import panels, series_styles

_MOST_PANELS = 12


def study_figures(study: Data) -> dict[str, Callable[[], Figure]]:
    return {"means": partial(_means_figure, study), "distributions": partial(_distributions_figure, study)}


def finished(study: Data, point: Data, name: str) -> list[Data]:
    """The rows of one protocol, or of the optimum, at one point."""
    index = study["points"].index(point)
    return [row for row in study["rows"] if (row["point"], row["name"]) == (index, name) and "value" in row]


def draw_means(ax: Any, points: list[Data], axis: str | None) -> None:
    """Mean path probability, with confidence intervals, along one axis of the grid."""
    ticks = [point["values"].get(axis, "") for point in points]
    numeric = all(type(tick) in (int, float) for tick in ticks)
    places = np.array(ticks if numeric else range(len(ticks)), dtype=float)
    ax.set_xticks(places, list(map(value_text, ticks)))
    names = list(dict.fromkeys(name for point in points for name in point["protocols"]))
    order = np.argsort(places)

    def draw(estimates: list[Data | None], index: int, **style: Any) -> list[float]:
        means = np.array([estimate["mean"] if estimate else np.nan for estimate in estimates])
        spreads = np.array([(estimate and estimate["ci"]) or 0 for estimate in estimates])
        shifted = places + (0 if numeric else 0.5 * (index / (len(names) + 1) - 0.5))
        line = "-" if numeric else "none"
        ax.errorbar(shifted[order], means[order], spreads[order], ls=line, capsize=2, markersize=4, **style)
        return means.tolist()

    styles = series_styles(names)
    for index, name in enumerate(names):
        own = [point["protocols"].get(name, {}).get("path_probability") for point in points]
        draw(own, index, label=name, **styles[name])
    if all(point["optimum"] for point in points):
        ends = [point["optimum"]["path_probability"] for point in points]
        unproven = sum(point["optimum"]["unproven"] for point in points)
        name = f"optimum ({unproven} unproven)" if unproven else "optimum"
        draw([end["low"] for end in ends], len(names), label=name, color="black", marker="o")
        if any(end["low"] != end["high"] for end in ends):
            draw([end["high"] for end in ends], len(names), label="its bound", color="#777", marker="_")
    ax.set(
        xlabel=(axis or "").removeprefix("params."), ylabel="mean path probability (95% CI)", ylim=(0, 1.03)
    )
    ax.grid(axis="y")


def draw_distributions(ax: Any, study: Data, point: Data) -> None:
    """The CDF over seeds of each protocol's path probability, and the optimum's."""
    styles = series_styles(point["protocols"])
    for name in point["protocols"]:
        draw_cdf(ax, finished(study, point, name), label=name, color=styles[name]["color"])
    optima = finished(study, point, "optimum")
    draw_cdf(ax, optima, label=optimum_label("optimum", optima), color="black")
    if any(row["path_probability_bound"] not in (None, row["path_probability"]) for row in optima):
        draw_cdf(ax, optima, "path_probability_bound", label="its bound", color="#777", ls=":")
    ax.set(xlabel="path probability", ylabel="share of scenarios at or below", xlim=(0, 1.02), ylim=(0, 1.02))
    ax.grid()


def draw_cdf(ax: Any, rows: list[Data], column: str = "path_probability", **style: Any) -> None:
    if rows:
        ax.ecdf([row[column] for row in rows], **style)


def optimum_label(name: str, rows: list[Data]) -> str:
    unproven = sum(row["status"] != "optimal" for row in rows)
    return name + f" ({unproven} unproven)" * bool(unproven)


def _means_figure(study: Data) -> Figure:
    """The first axis that varies runs along x, and each combination of the others has a panel."""
    axis = next(
        (name for grid in study["grid"] for name, v in grid.items() if len(v) > 1 and name != "seed"), None
    )
    groups: dict[str, list[Data]] = {}
    for point in study["points"]:
        others = {name: value for name, value in point["values"].items() if name != axis}
        groups.setdefault(label(others), []).append(point)
    return _panelled(groups, lambda ax, points: draw_means(ax, points, axis))


def _distributions_figure(study: Data) -> Figure:
    points = {label(point["values"]): point for point in study["points"]}
    return _panelled(points, lambda ax, point: draw_distributions(ax, study, point))


def _panelled(contents: dict[str, Any], draw: Callable[[Any, Any], None]) -> Figure:
    figure, axes = panels(min(len(contents), _MOST_PANELS), 5.6, 3.6)
    for ax, (title, content) in zip(axes, contents.items(), strict=False):
        draw(ax, content)
        ax.set_title(title, wrap=True)
        add_legend(ax)
    if len(contents) > _MOST_PANELS:
        figure.suptitle(f"The first {_MOST_PANELS} of {len(contents)}; the tables have them all")
    return figure


def add_legend(ax: Any) -> None:
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize=8)
