"""Figures of any study."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from sim.outcomes import Data
from sim.results import Estimate, Study
from sim.studies.columns import Columns, column_title, value_text
from sim.views.measures import MEASURES, main_measure
from sim.views.study_tables import label
from sim.views.style import panels, series_styles

MAIN_NAMES = ("means", "distributions")

_MOST_PANELS = 12
_MOST_TICKS = 12


def study_figures(study: Study) -> dict[str, Callable[[], Figure]]:
    """The means and the distributions of the study's main measure."""
    main = main_measure(*_objectives(study)).field
    figures = partial(_means_figure, study, main), partial(_distributions_figure, study, main)
    return dict(zip(MAIN_NAMES, figures, strict=True))


def plot_figures(study: Study, plotted: Sequence[str]) -> dict[str, Callable[[], Figure]]:
    return {plot_name(column): partial(_means_figure, study, column) for column in plotted}


def plot_name(column: str) -> str:
    return "means-" + re.sub(r"[^\w-]", "_", column)


def finished(study: Study, point: int, name: str) -> list[Data]:
    """The rows of one protocol, or of the optimum, at the point with that index."""
    return [row for row in study["rows"] if (row["point"], row["name"]) == (point, name) and "value" in row]


def draw_means(
    ax: Any, study: Study, columns: Columns, indices: list[int], axis: str | None, column: str
) -> None:
    """A column's means, with confidence intervals, at the points `indices` along one axis of the grid."""
    points = [study["points"][index] for index in indices]
    ticks = [point["values"].get(axis or "", "") for point in points]
    numeric = all(type(tick) in (int, float) for tick in ticks)
    places = np.array(ticks if numeric else range(len(ticks)), dtype=float)
    if not numeric or len(ticks) <= _MOST_TICKS:
        ax.set_xticks(places, list(map(value_text, ticks)))
    names = list(dict.fromkeys(name for point in points for name in point["protocols"]))
    series = len(names) + any(point["optimum"] for point in points)
    order = np.argsort(places)
    hollow: list[tuple[float, float]] = []

    def estimates(name: str, column: str) -> list[Estimate | None]:
        return [columns.estimate(column, index, name) for index in indices]

    def draw(name: str, column: str, **style: Any) -> None:
        own = estimates(name, column)
        means = np.array([estimate["mean"] if estimate else np.nan for estimate in own])
        spreads = np.array([(estimate["ci"] or 0) if estimate else 0 for estimate in own])
        rank = [*names, "optimum"].index(name)
        shifted = places + (0 if numeric else 0.5 * ((rank + 0.5) / series - 0.5))
        if any(own):
            line = "-" if numeric else "none"
            ax.errorbar(
                shifted[order], means[order], spreads[order], ls=line, capsize=2, markersize=4, **style
            )
        for place, estimate, ran in zip(shifted, own, estimates(name, "value"), strict=True):
            if estimate and ran and estimate["n"] < ran["n"]:
                hollow.append((place, estimate["mean"]))

    styles = series_styles(names)
    for name in names:
        draw(name, column, label=name, **styles[name])
    unproven = sum(point["optimum"]["unproven"] for point in points if point["optimum"])
    draw("optimum", column, label=_unproven("optimum", unproven), color="black", marker="o")
    if unproven and (bound := _bound_column(study, column)):
        draw("optimum", bound, label="its bound", color="#777", marker="_")
    ax.update_datalim([(place, 0) for place in places], updatey=False)  # also where no run has a value
    ax.autoscale_view()
    if not numeric:
        ax.set_xlim(-0.5, len(ticks) - 0.5)
    if hollow:
        ring = {"s": 90, "facecolors": "none", "edgecolors": "black", "linewidths": 0.7}
        ax.scatter(*np.transpose(hollow), label="some runs\nhave no value", **ring)
    title = MEASURES[column].title if column in MEASURES else column_title(column)
    ax.set(xlabel=(axis or "").removeprefix("params."), ylabel=f"mean {title} (95% CI)")
    if column == "path_probability":
        ax.set_ylim(0, 1.03)
    elif ax.dataLim.ymin >= 0:
        ax.set_ylim(0, 1.05 * ax.get_ylim()[1])
    ax.grid(axis="y")


def draw_distributions(ax: Any, study: Study, point: int, column: str = "path_probability") -> None:
    """The CDF over seeds of a column, for each protocol and the optimum."""
    names = study["points"][point]["protocols"]
    styles = series_styles(names)
    for name in names:
        draw_cdf(ax, finished(study, point, name), column, label=name, color=styles[name]["color"])
    optima = finished(study, point, "optimum")
    draw_cdf(ax, optima, column, label=optimum_label("optimum", optima), color="black")
    bound = _bound_column(study, column)
    if bound and any(row[bound] not in (None, row[column]) for row in optima):
        draw_cdf(ax, optima, bound, label="its bound", color="#777", ls=":")
    ax.set(xlabel=MEASURES[column].title, ylabel="share of scenarios at or below", ylim=(0, 1.02))
    ax.set_xlim(0, 1.02 if column == "path_probability" else None)
    ax.grid()


def draw_cdf(ax: Any, rows: list[Data], column: str = "path_probability", **style: Any) -> None:
    if rows:
        ax.ecdf([row[column] for row in rows], **style)


def optimum_label(name: str, rows: list[Data]) -> str:
    return _unproven(name, sum(row["status"] != "optimal" for row in rows))


def add_legend(ax: Any) -> None:
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize=8)


def _unproven(name: str, count: int) -> str:
    return name + f" ({count} unproven)" * bool(count)


def _objectives(study: Study) -> set[str]:
    return {point["settings"]["objective"] for point in study["points"]}


def _bound_column(study: Study, column: str) -> str | None:
    main = main_measure(*_objectives(study))
    return main.bound if column == main.field else None


def _means_figure(study: Study, wanted: str) -> Figure:
    """The first axis that varies runs along x, and each combination of the others has a panel."""
    axis = next(
        (name for grid in study["grid"] for name, v in grid.items() if len(v) > 1 and name != "seed"), None
    )
    columns = Columns(study)
    column = wanted if wanted in MEASURES else columns.named(wanted)
    groups: dict[str, list[int]] = {}
    for index, point in enumerate(study["points"]):
        others = {name: value for name, value in point["values"].items() if name != axis}
        groups.setdefault(label(others), []).append(index)
    return _panelled(groups, lambda ax, indices: draw_means(ax, study, columns, indices, axis, column))


def _distributions_figure(study: Study, column: str) -> Figure:
    points = {label(point["values"]): index for index, point in enumerate(study["points"])}
    return _panelled(points, lambda ax, index: draw_distributions(ax, study, index, column))


def _panelled(contents: dict[str, Any], draw: Callable[[Any, Any], None]) -> Figure:
    figure, axes = panels(min(len(contents), _MOST_PANELS), 5.6, 3.6)
    for ax, (title, content) in zip(axes, contents.items(), strict=False):
        draw(ax, content)
        ax.set_title(title, wrap=True)
        add_legend(ax)
    if len(contents) > _MOST_PANELS:
        figure.suptitle(f"The first {_MOST_PANELS} of {len(contents)}; the tables have them all")
    return figure
